# earmark_weights(FOLDER NAME) embeds FOLDER/NAME.weights, which tools/fit/run writes, in that folder.
# It defines std::string_view earmark::NAME_weights().
function(earmark_weights part name)
  set(data ${CMAKE_CURRENT_SOURCE_DIR}/${part}/${name}.weights)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}_weights.cpp)
  file(READ ${data} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${data})
  configure_file(${PROJECT_SOURCE_DIR}/cmake/weights.cpp.in ${source} @ONLY)
  target_sources(earmark_${part} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS -Wno-overlength-strings)
endfunction()
