include(CheckLinkerFlag)

# earmark_link_statically(PROGRAM) puts SQLite, FFTW, fmt and the C++ library in it, since loading them would be a fifth of a clean
# clip's time. Their shared forms stay on the link line, where --as-needed drops them, or they serve if an archive is missing.
function(earmark_link_statically program)
  find_library(EARMARK_SQLITE_ARCHIVE libsqlite3.a HINTS ${EARMARK_SQLITE_LIBRARY_DIRS})
  find_library(EARMARK_FFTW_ARCHIVE libfftw3f.a HINTS ${EARMARK_FFTW_LIBRARY_DIRS})
  find_library(EARMARK_FFTW_THREADS_ARCHIVE libfftw3f_threads.a HINTS ${EARMARK_FFTW_LIBRARY_DIRS})
  # Modules must use the program's: two copies of SQLite in one process would undo each other's file locks.
  set(options -static-libstdc++ -Wl,--export-dynamic-symbol=sqlite3_*,--export-dynamic-symbol=fftwf_*
    -Wl,--whole-archive,${EARMARK_SQLITE_ARCHIVE},${EARMARK_FFTW_THREADS_ARCHIVE},${EARMARK_FFTW_ARCHIVE},--no-whole-archive)
  check_linker_flag(CXX "${options}" EARMARK_LINKS_STATICALLY)
  if(EARMARK_LINKS_STATICALLY)
    target_link_options(${program} PRIVATE ${options})
    target_sources(${program} PRIVATE formatter.cpp)
    set_source_files_properties(formatter.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()
