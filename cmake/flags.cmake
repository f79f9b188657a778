set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON) # or make compiles a part only after those that it uses
# A folder compiles as one file, so that headers are read and templates made once for all of it.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor)
# Without fused multiply-adds, every instruction set rounds alike and so gives the same peaks.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
add_compile_definitions(_FILE_OFFSET_BITS=64)
if(EMSCRIPTEN)
  add_compile_options(-msimd128 -fwasm-exceptions -D_LIBCPP_ENABLE_EXPERIMENTAL) # the last for std::stop_token
  add_link_options(-msimd128 -fwasm-exceptions)
else()
  add_compile_options(-fPIC -pthread) # for every target alike, or it could not share the precompiled headers
  add_link_options(LINKER:--as-needed)
endif()

if(NOT CMAKE_BUILD_TYPE) # inside a project that chose none; unoptimised, the signal path is unusably slow
  add_compile_options(-O3)
endif()
if(EARMARK_WERROR)
  add_compile_options(-Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 warns falsely about std::string (its bug 105329)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(--param=ggc-min-heapsize=600000) # in kB; collecting its garbage sooner costs GCC a tenth more time
endif()
if(EARMARK_SANITIZE)
  add_compile_options(-fsanitize=${EARMARK_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${EARMARK_SANITIZE})
endif()
