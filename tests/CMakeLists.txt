find_package(GTest REQUIRED)

add_executable(earmark_tests
  audio/audio_test.cpp eval/eval_test.cpp fingerprint/fingerprint_test.cpp fuzz/seeded_test.cpp fuzz/targets.cpp
  hashing/filters_test.cpp hashing/functions_test.cpp hashing/tables_test.cpp index/index_test.cpp
  compare/compare_test.cpp hear/hear_test.cpp judge/judge_test.cpp library/api_test.cpp report/report_test.cpp
  search/plan_test.cpp search/tally_test.cpp support/support_test.cpp)
target_link_libraries(earmark_tests PRIVATE earmark_report GTest::gtest_main)
target_include_directories(earmark_tests PRIVATE .)
target_compile_definitions(earmark_tests PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/fixtures")
set_target_properties(earmark_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(earmark_tests earmark_program) # for its modules
add_test(NAME unit COMMAND earmark_tests --gtest_brief=1)

# Debian's Python, which sees Debian's packages.
find_program(EARMARK_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)
file(GLOB suites CONFIGURE_DEPENDS e2e/test_*.py)
foreach(suite ${suites})
  cmake_path(GET suite STEM name)
  string(REPLACE test_ e2e_ name ${name})
  add_test(NAME ${name} COMMAND ${EARMARK_PYTHON} -B -m pytest -q -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT EARMARK=$<TARGET_FILE:earmark_program> TIMEOUT 600)
endforeach()

if(EARMARK_SANITIZE MATCHES fuzzer)
  add_executable(earmark_fuzzer fuzz/libfuzzer.cpp fuzz/targets.cpp)
  target_link_libraries(earmark_fuzzer PRIVATE earmark_eval)
  target_include_directories(earmark_fuzzer PRIVATE .)
  target_link_options(earmark_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
