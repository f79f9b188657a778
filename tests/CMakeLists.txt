find_package(GTest REQUIRED)

add_executable(earmark_tests
  audio/audio_test.cpp audio/resampler_test.cpp
  eval/eval_test.cpp fingerprint/fingerprint_test.cpp fuzz/seeded_test.cpp fuzz/targets.cpp
  hashing/filters_test.cpp hashing/functions_test.cpp hashing/tables_test.cpp index/index_test.cpp
  compare/compare_test.cpp follow/follow_test.cpp hear/hear_test.cpp
  judge/coherence_test.cpp judge/judge_test.cpp judge/scrutiny_test.cpp
  library/api_test.cpp monitor/monitor_test.cpp
  cluster/view_test.cpp recognise/stitcher_test.cpp report/report_test.cpp
  search/plan_test.cpp search/propose_test.cpp search/tally_test.cpp store/direct_reader_test.cpp
  store/read_ahead_test.cpp support/support_test.cpp)
target_link_libraries(earmark_tests PRIVATE earmark_server earmark_cluster earmark_compare GTest::gtest_main PkgConfig::EARMARK_FFTW)
target_include_directories(earmark_tests PRIVATE .)
target_compile_definitions(earmark_tests PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/fixtures")
set_target_properties(earmark_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(earmark_tests earmark_program) # for its modules
add_test(NAME unit COMMAND earmark_tests --gtest_brief=1)

# Debian's Python, which sees Debian's packages.
find_program(EARMARK_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)
set(program $<TARGET_FILE:earmark_program>)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  file(GENERATE OUTPUT emulated CONTENT "#!/bin/sh\nexec '${emulator}' '${program}' \"$@\"\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(program ${CMAKE_CURRENT_BINARY_DIR}/emulated)
endif()
file(GLOB suites CONFIGURE_DEPENDS e2e/test_*.py)
if(NOT EARMARK_BINDINGS)
  list(FILTER suites EXCLUDE REGEX "test_(python|beets).py$")
endif()
foreach(suite ${suites})
  cmake_path(GET suite STEM name)
  string(REPLACE test_ e2e_ name ${name})
  add_test(NAME ${name} COMMAND ${EARMARK_PYTHON} -B -m pytest -q -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "EARMARK=${program};PYTHONPATH=${PROJECT_BINARY_DIR}/python" TIMEOUT 900)
endforeach()

if(EARMARK_SANITIZE MATCHES address)
  # GCC 12's and Clang 14's leak checker guesses where a module's thread-local storage ends, and crashes at exit when the
  # guess is wrong (google/sanitizers, 1322). It finds leaks as well without.
  get_directory_property(tests TESTS)
  set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=intercept_tls_get_addr=0)
endif()

if(EARMARK_SANITIZE MATCHES fuzzer)
  add_executable(earmark_fuzzer fuzz/libfuzzer.cpp fuzz/targets.cpp)
  target_link_libraries(earmark_fuzzer PRIVATE earmark_server earmark_cluster)
  target_include_directories(earmark_fuzzer PRIVATE .)
  target_link_options(earmark_fuzzer PRIVATE -fsanitize=fuzzer)
  set_target_properties(earmark_fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(earmark_fuzzer earmark_charset_module earmark_codecs_module)
endif()
