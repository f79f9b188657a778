find_package(benchmark REQUIRED)
find_package(absl REQUIRED)

function(earmark_tool name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE earmark_recognise ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

earmark_tool(earmark-fit fit/dump.cpp)
earmark_tool(earmark-grow benchmarks/grow.cpp)
earmark_tool(earmark-bench-hashing benchmarks/hashing.cpp benchmark::benchmark absl::flat_hash_map)
