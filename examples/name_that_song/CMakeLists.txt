cmake_minimum_required(VERSION 3.24)
project(name_that_song LANGUAGES CXX)

# Uses the installed earmark, or builds it from -DEARMARK_GIT=URL.
if(EARMARK_GIT)
  include(FetchContent)
  FetchContent_Declare(earmark GIT_REPOSITORY ${EARMARK_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(earmark)
else()
  find_package(earmark 1 REQUIRED)
endif()

add_executable(name_that_song main.cpp)
target_link_libraries(name_that_song PRIVATE earmark::earmark)
