find_package(benchmark REQUIRED)
find_package(absl REQUIRED)

function(earmark_tool name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE earmark_recognise ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

add_library(earmark-native MODULE fit/native.cpp)
target_link_libraries(earmark-native PRIVATE earmark_follow)
set_target_properties(earmark-native PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

earmark_tool(earmark-evidence fit/evidence.cpp)
earmark_tool(earmark-grow benchmarks/grow.cpp)
earmark_tool(earmark-bench-filler benchmarks/filler.cpp)
earmark_tool(earmark-bench-records benchmarks/records.cpp)
earmark_tool(earmark-bench-hashing benchmarks/hashing.cpp benchmark::benchmark absl::flat_hash_map)
