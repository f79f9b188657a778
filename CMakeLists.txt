cmake_minimum_required(VERSION 3.24)
project(earmark VERSION 1.1.0 LANGUAGES CXX DESCRIPTION "Names the song in a few seconds of sound")

option(EARMARK_PROGRAM "Build the earmark program, not only the library" ${PROJECT_IS_TOP_LEVEL})
option(EARMARK_TESTS "Build the tests" OFF)
option(EARMARK_TOOLS "Build the benchmarks and the fitting tool" OFF)
option(EARMARK_WERROR "Treat warnings as errors" OFF)
set(EARMARK_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/flags.cmake)
include(cmake/parts.cmake)
include(cmake/weights.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(src)
include(cmake/install.cmake)

if(EARMARK_TOOLS)
  add_subdirectory(tools)
endif()
if(EARMARK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
