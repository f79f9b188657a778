find_package(PkgConfig REQUIRED)
if(EMSCRIPTEN) # tools/wasm gives it fmt's headers alone
  add_library(fmt::fmt INTERFACE IMPORTED GLOBAL)
  find_path(EARMARK_FMT fmt/format.h REQUIRED)
  target_include_directories(fmt::fmt INTERFACE ${EARMARK_FMT})
  target_compile_definitions(fmt::fmt INTERFACE FMT_HEADER_ONLY)
else()
  find_package(fmt REQUIRED GLOBAL)
endif()

# earmark_needs(NAME MODULE…) defines PkgConfig::EARMARK_NAME.
function(earmark_needs name)
  pkg_check_modules(EARMARK_${name} QUIET IMPORTED_TARGET GLOBAL ${ARGN})
  if(NOT EARMARK_${name}_FOUND)
    message(FATAL_ERROR "Missing: ${ARGN}. On Debian, ${PROJECT_SOURCE_DIR}/tools/setup installs what is needed.")
  endif()
endfunction()

# The standard headers are read once for all.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
add_library(earmark_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
target_link_libraries(earmark_headers PRIVATE fmt::fmt)
target_precompile_headers(earmark_headers PRIVATE <algorithm> <chrono> <cmath> <complex> <condition_variable> <deque>
  <filesystem> <fmt/format.h> <functional> <future> <map> <numeric> <optional> <random> <set> <span> <variant> <vector>)

# A target is `hot` if sound or records pass through its loops. The rest is optimised lightly, which compiles sooner.
set(EARMARK_LIGHTLY -O1)
function(earmark_optimise target hot)
  if(NOT hot)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${EARMARK_LIGHTLY}>)
  endif()
  target_precompile_headers(${target} REUSE_FROM earmark_headers)
endfunction()

# earmark_folder(NAME [HOT] USES … LINKS …) makes the target earmark_NAME from the sources in the folder NAME, but for
# those of modules.
#
# A folder sees the headers of those that it USES or LINKS, and passes on only the first kind. Its include path holds
# just a link to itself, and it may name only folders that were declared before it. So a dependency that points the
# wrong way does not build.
function(earmark_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder HOT "" "USES;LINKS")
  list(TRANSFORM folder_USES PREPEND earmark_)
  foreach(used ${folder_USES} ${folder_LINKS})
    if(used MATCHES "^earmark_" AND NOT TARGET ${used})
      message(FATAL_ERROR "${name} may not use ${used}, which comes after it; see docs/architecture.md")
    endif()
  endforeach()
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME part)
  set(view ${PROJECT_BINARY_DIR}/parts/${name})
  file(MAKE_DIRECTORY ${view}/${part})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${view}/${part}/${name} SYMBOLIC)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "_module\\.cpp$")
  if(NOT sources)
    add_library(earmark_${name} INTERFACE)
    target_include_directories(earmark_${name} INTERFACE ${view})
    return()
  endif()
  add_library(earmark_${name} STATIC ${sources})
  target_include_directories(earmark_${name} PUBLIC ${view})
  target_link_libraries(earmark_${name} PUBLIC ${folder_USES} PRIVATE ${folder_LINKS})
  earmark_optimise(earmark_${name} ${folder_HOT})
endfunction()

# earmark_module(NAME PATTERN [HOT] LIBRARY…) makes a module, of the sources that fit the pattern, for
# library/support/module.h to load.
function(earmark_module name pattern)
  cmake_parse_arguments(PARSE_ARGV 2 module HOT "" "")
  file(GLOB sources CONFIGURE_DEPENDS ${pattern})
  add_library(earmark_${name}_module MODULE ${sources})
  target_link_libraries(earmark_${name}_module PRIVATE ${module_UNPARSED_ARGUMENTS})
  earmark_optimise(earmark_${name}_module ${module_HOT})
  set_target_properties(earmark_${name}_module PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/earmark-modules)
  install(TARGETS earmark_${name}_module DESTINATION ${CMAKE_INSTALL_LIBDIR}/earmark-modules)
  set_property(GLOBAL APPEND PROPERTY EARMARK_MODULES earmark_${name}_module)
endfunction()

# Builds the modules that have been declared so far whenever `target` is built.
function(earmark_loads_modules target)
  get_property(modules GLOBAL PROPERTY EARMARK_MODULES)
  if(modules)
    add_dependencies(${target} ${modules})
  endif()
endfunction()
