# Samples in, answer out. Only FFTW and fmt may be linked here.
earmark_needs(FFTW fftw3f)
find_library(EARMARK_FFTW_THREADS fftw3f_threads HINTS ${EARMARK_FFTW_LIBRARY_DIRS} REQUIRED)

earmark_folder(base)
target_include_directories(earmark_base PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(earmark_base PUBLIC fmt::fmt)

earmark_folder(hashing)
earmark_folder(resample HOT USES base)
earmark_folder(fingerprint HOT USES base LINKS ${EARMARK_FFTW_THREADS} PkgConfig::EARMARK_FFTW)
earmark_folder(index HOT USES fingerprint hashing)
earmark_folder(salience HOT USES fingerprint)
earmark_folder(search HOT USES index salience)
earmark_folder(judge HOT USES search)
earmark_folder(match HOT USES judge)
earmark_folder(follow HOT USES match)

earmark_weights(salience salience)
earmark_weights(judge judge)
earmark_weights(follow classifier)

# Nothing that this folder computes is stored, so it may round differently from one processor to another.
target_compile_options(earmark_salience PRIVATE -ffp-contract=fast)
set_target_properties(earmark_salience PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
