find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_path(EARMARK_PYBIND11 pybind11/pybind11.h REQUIRED)

# With this folder's own build folder on $PYTHONPATH, the package works as it stands.
set(package ${CMAKE_CURRENT_BINARY_DIR}/earmark)
Python_add_library(earmark_python MODULE WITH_SOABI bindings/library.cpp bindings/sound.cpp bindings/values.cpp)
target_include_directories(earmark_python SYSTEM PRIVATE ${EARMARK_PYBIND11})
target_link_libraries(earmark_python PRIVATE earmark_api)
target_link_options(earmark_python PRIVATE LINKER:--exclude-libs,ALL)
earmark_optimise(earmark_python OFF)
set_target_properties(earmark_python PROPERTIES OUTPUT_NAME _earmark LIBRARY_OUTPUT_DIRECTORY ${package})
earmark_loads_modules(earmark_python)
set(sources earmark/__init__.py earmark/_earmark.pyi earmark/py.typed)
foreach(file ${sources} beetsplug/earmark.py)
  configure_file(${file} ${file} COPYONLY)
endforeach()
file(CREATE_LINK ../../earmark-modules ${package}/earmark-modules SYMBOLIC)

# Where Debian's Python looks. The modules are those of the program's package.
set(site lib/python3/dist-packages)
file(RELATIVE_PATH to_modules /${site}/earmark /${CMAKE_INSTALL_LIBDIR}/earmark-modules)
install(TARGETS earmark_python DESTINATION ${site}/earmark COMPONENT python)
install(FILES ${sources} DESTINATION ${site}/earmark COMPONENT python)
install(FILES beetsplug/earmark.py DESTINATION ${site}/beetsplug COMPONENT python)
install(CODE "file(CREATE_LINK ${to_modules} \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${site}/earmark/earmark-modules\" SYMBOLIC)"
  COMPONENT python)

math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(EARMARK_PYTHON_DEPENDS "python3 (>= 3.${Python_VERSION_MINOR}~), python3 (<< 3.${next_minor})" PARENT_SCOPE)
