cmake_minimum_required(VERSION 3.24)
project(name_in_c LANGUAGES C)

find_package(earmark 1 REQUIRED)
add_executable(name_in_c main.c)
target_link_libraries(name_in_c PRIVATE earmark::earmark_c)
