# earmark_part(NAME SOURCES … USES … LINKS …) makes the target earmark_NAME from the folder src/NAME.
# A part sees the headers of the parts that it USES or LINKS, and passes on only the first kind. Each part's
# include path is a folder that holds just a link to its own, so a dependency that points the wrong way does not compile.
function(earmark_part name)
  cmake_parse_arguments(PARSE_ARGV 1 part "" "" "SOURCES;USES;LINKS")
  set(view ${PROJECT_BINARY_DIR}/parts/${name})
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/src/${name} ${view}/${name} SYMBOLIC)
  list(TRANSFORM part_SOURCES PREPEND ${name}/)
  list(TRANSFORM part_USES PREPEND earmark_)
  add_library(earmark_${name} STATIC ${part_SOURCES})
  target_include_directories(earmark_${name} PUBLIC ${view})
  target_link_libraries(earmark_${name} PUBLIC ${part_USES} PRIVATE ${part_LINKS})
endfunction()

# earmark_module(NAME SOURCES LIBRARY…) makes a module for support/module.h to load.
function(earmark_module name sources)
  add_library(earmark_${name}_module MODULE ${sources})
  target_link_libraries(earmark_${name}_module PRIVATE ${ARGN})
  set_target_properties(earmark_${name}_module PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/earmark-modules)
  install(TARGETS earmark_${name}_module DESTINATION ${CMAKE_INSTALL_LIBDIR}/earmark-modules)
endfunction()
