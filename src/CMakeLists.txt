earmark_part(support SOURCES module.cpp simd.cpp text.cpp LINKS ${CMAKE_DL_LIBS})
target_include_directories(earmark_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(earmark_support PUBLIC fmt::fmt Threads::Threads)
file(RELATIVE_PATH bin_to_lib /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
set_source_files_properties(support/module.cpp PROPERTIES COMPILE_DEFINITIONS EARMARK_BIN_TO_LIB="${bin_to_lib}")

earmark_part(hashing SOURCES digest.cpp LINKS PkgConfig::EARMARK_CRYPTO)

earmark_part(audio
  SOURCES audio_files.cpp audio_reader.cpp byte_source.cpp container.cpp mono_stream.cpp mpg123_decoder.cpp
          sndfile_decoder.cpp tags.cpp
  USES support hashing
  LINKS PkgConfig::EARMARK_MPG123 PkgConfig::EARMARK_SNDFILE PkgConfig::EARMARK_SOXR PkgConfig::EARMARK_TAGLIB)
earmark_module(ffmpeg audio/ffmpeg_module.cpp earmark_audio PkgConfig::EARMARK_FFMPEG)

earmark_part(fingerprint SOURCES keys.cpp peak_blob.cpp peak_picker.cpp spectrogram.cpp USES support LINKS PkgConfig::EARMARK_FFTW)

earmark_part(store SOURCES catalogue.cpp database.cpp segment_table.cpp store.cpp
  USES support hashing LINKS PkgConfig::EARMARK_SQLITE)

earmark_part(index SOURCES index.cpp memory_table.cpp page_cache.cpp segment.cpp stored.cpp upkeep.cpp
  USES fingerprint store)

earmark_part(match SOURCES salience.cpp USES index)
# Nothing that the network computes is stored, so it may round differently from one processor to another.
set_source_files_properties(match/salience.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
