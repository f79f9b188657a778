# Samples in, answer out. Only FFTW and fmt may be linked here; of Highway and xxHash, the headers are enough.
earmark_needs(FFTW fftw3f)
if(NOT EMSCRIPTEN)
  find_library(EARMARK_FFTW_THREADS fftw3f_threads HINTS ${EARMARK_FFTW_LIBRARY_DIRS} REQUIRED)
endif()
find_path(EARMARK_HIGHWAY hwy/highway.h REQUIRED)
find_path(EARMARK_XXHASH xxhash.h REQUIRED)

earmark_folder(base)
target_include_directories(earmark_base PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(earmark_base PUBLIC fmt::fmt)
target_include_directories(earmark_base SYSTEM PRIVATE ${EARMARK_XXHASH})
set_source_files_properties(base/checksum.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3> SKIP_PRECOMPILE_HEADERS ON)

earmark_folder(vector HOT USES base)
target_include_directories(earmark_vector SYSTEM PRIVATE ${EARMARK_HIGHWAY})
# The sets that core/base/simd.h tells apart, with no more instructions than it asks for. Highway's other ones for ARM
# have vectors of no fixed size. Its last resort would have only one lane, for fear of a fault in GCC 12 on 32-bit ARM.
target_compile_definitions(earmark_vector PRIVATE HWY_DISABLE_PCLMUL_AES HWY_DISABLE_F16C HWY_BROKEN_EMU128=0
  "HWY_DISABLED_TARGETS=~(HWY_EMU128|HWY_SSSE3|HWY_AVX2|HWY_AVX3|HWY_WASM|HWY_NEON)")
set_target_properties(earmark_vector PROPERTIES UNITY_BUILD OFF DISABLE_PRECOMPILE_HEADERS ON)
# Or GCC keeps each sum in two registers, one for each type that the intrinsics give it, and runs out of them.
target_compile_options(earmark_vector PRIVATE $<$<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:$<CONFIG:Lint>>>:-fno-tree-pre>)

earmark_folder(hashing)
earmark_folder(resample HOT USES vector)
earmark_folder(fingerprint HOT USES base LINKS ${EARMARK_FFTW_THREADS} PkgConfig::EARMARK_FFTW)
earmark_folder(index HOT USES fingerprint hashing)
earmark_folder(salience HOT USES fingerprint vector)
earmark_folder(search HOT USES index salience)
earmark_folder(judge HOT USES search)
earmark_folder(match HOT USES judge)
earmark_folder(follow HOT USES match)
earmark_folder(live USES follow resample)
earmark_folder(catalogue HOT USES search)

earmark_weights(salience salience)
earmark_weights(judge judge)
earmark_weights(follow classifier)

# Nothing that this folder computes is stored, so it may round differently from one processor to another.
target_compile_options(earmark_salience PRIVATE -ffp-contract=fast)
set_target_properties(earmark_salience PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
