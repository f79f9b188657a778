include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/earmark)
install(TARGETS earmark EXPORT earmark)
install(DIRECTORY include/earmark TYPE INCLUDE)
install(EXPORT earmark NAMESPACE earmark:: FILE earmark-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(earmark-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/earmark-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/earmark.pc.in earmark.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/earmark.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT EARMARK_PROGRAM)
  return()
endif()

install(TARGETS earmark_program)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The program writes its own manual page and completions, from the descriptions that its parser uses.
function(earmark_generated kind file destination)
  set(path ${PROJECT_BINARY_DIR}/generated/${file})
  add_custom_command(OUTPUT ${path} DEPENDS earmark_program
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/generated
    COMMAND earmark_program --generate=${kind} > ${path})
  add_custom_target(earmark_${kind}_file ALL DEPENDS ${path})
  install(FILES ${path} DESTINATION ${destination})
endfunction()
earmark_generated(man earmark.1 ${CMAKE_INSTALL_MANDIR}/man1)
earmark_generated(bash earmark ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
earmark_generated(zsh _earmark ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "earmark maintainers")
  set(CPACK_PACKAGE_DESCRIPTION "Index a music folder, then identify clips, long recordings and live sound.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION sound)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  include(CPack)
endif()
