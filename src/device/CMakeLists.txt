# The core behind a C interface: as a shared library, or as the npm package's WebAssembly.
add_library(earmark_c_interface OBJECT earmark_c.cpp)
target_link_libraries(earmark_c_interface PUBLIC earmark_catalogue earmark_live)
target_compile_definitions(earmark_c_interface PRIVATE EARMARK_VERSION="${PROJECT_VERSION}")
earmark_optimise(earmark_c_interface OFF)

if(EMSCRIPTEN)
  add_subdirectory(package)
  return()
endif()

set(EARMARK_C_ABI 1)
add_library(earmark_c SHARED)
add_library(earmark::earmark_c ALIAS earmark_c)
target_link_libraries(earmark_c PRIVATE earmark_c_interface)
target_include_directories(earmark_c PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(earmark_c PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(earmark_c PROPERTIES VERSION ${EARMARK_C_ABI}.${PROJECT_VERSION} SOVERSION ${EARMARK_C_ABI}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
