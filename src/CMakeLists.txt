earmark_part(support SOURCES module.cpp simd.cpp text.cpp LINKS ${CMAKE_DL_LIBS})
target_include_directories(earmark_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(earmark_support PUBLIC fmt::fmt Threads::Threads)
file(RELATIVE_PATH bin_to_lib /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
set_source_files_properties(support/module.cpp PROPERTIES COMPILE_DEFINITIONS EARMARK_BIN_TO_LIB="${bin_to_lib}")

earmark_part(hashing SOURCES checksum.cpp digest.cpp LINKS PkgConfig::EARMARK_CRYPTO)
# Alone in its object, it brings OpenSSL to only those who call it.
set_source_files_properties(hashing/digest.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

earmark_part(audio
  SOURCES audio_files.cpp audio_reader.cpp byte_source.cpp container.cpp mono_stream.cpp mpg123_decoder.cpp
          sndfile_decoder.cpp tags.cpp
  USES support hashing
  LINKS PkgConfig::EARMARK_MPG123 PkgConfig::EARMARK_SNDFILE PkgConfig::EARMARK_SOXR)
earmark_module(digest audio/digest_module.cpp earmark_audio)
earmark_module(tags audio/tags_module.cpp earmark_audio PkgConfig::EARMARK_TAGLIB)
earmark_module(ffmpeg audio/ffmpeg_module.cpp earmark_audio PkgConfig::EARMARK_FFMPEG)

earmark_part(fingerprint SOURCES keys.cpp likeness.cpp peak_blob.cpp peak_picker.cpp spectrogram.cpp transform.cpp
  USES support LINKS PkgConfig::EARMARK_FFTW)

earmark_part(store SOURCES catalogue.cpp database.cpp segment_table.cpp store.cpp
  USES support hashing LINKS PkgConfig::EARMARK_SQLITE)

earmark_part(index SOURCES index.cpp layout.cpp memory_table.cpp page_cache.cpp segment.cpp stored.cpp upkeep.cpp
  USES fingerprint store)

earmark_part(hear SOURCES clip_pairs.cpp cues.cpp ear.cpp hearing.cpp layer.cpp summits.cpp surface.cpp window.cpp
  USES fingerprint)
earmark_weights(hear ear)
# Nothing that the ear computes is stored, so it may round differently from one processor to another.
target_compile_options(earmark_hear PRIVATE -ffp-contract=fast)

earmark_part(search SOURCES matching_keys.cpp plan.cpp probes.cpp propose.cpp scalings.cpp tally.cpp vote.cpp
  USES hear index)
earmark_part(judge SOURCES confidence.cpp evidence.cpp measures.cpp refine.cpp verify.cpp versions.cpp USES search)
earmark_weights(judge judge)
earmark_part(match SOURCES explanation.cpp matcher.cpp USES judge)
earmark_part(follow SOURCES follower.cpp track.cpp trail.cpp USES match)

earmark_part(library
  SOURCES check.cpp indexer.cpp merge.cpp presence.cpp removal.cpp repair.cpp songs.cpp
  USES audio index)
earmark_part(compare SOURCES duplicates.cpp overlap.cpp sketch.cpp USES library)
earmark_part(recognise SOURCES collection.cpp identifier.cpp matches.cpp scanner.cpp stats.cpp USES library follow)

earmark_part(api SOURCES api.cpp USES recognise)
set_source_files_properties(api/api.cpp PROPERTIES COMPILE_DEFINITIONS EARMARK_VERSION="${PROJECT_VERSION}")

# The public library exports include/earmark and nothing else.
set(EARMARK_ABI 2) # goes up when a public struct grows, as programs must then be compiled again
add_library(earmark SHARED api/api.cpp)
add_library(earmark::earmark ALIAS earmark)
target_link_libraries(earmark PRIVATE earmark_recognise)
target_include_directories(earmark PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(earmark PUBLIC cxx_std_20)
target_link_options(earmark PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(earmark PROPERTIES VERSION ${EARMARK_ABI}.${PROJECT_VERSION} SOVERSION ${EARMARK_ABI}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(library_modules earmark_digest_module earmark_ffmpeg_module earmark_tags_module)
add_dependencies(earmark ${library_modules})

if(NOT EARMARK_PROGRAM)
  return()
endif()

earmark_part(eval SOURCES csv.cpp degrade.cpp evaluate_itself.cpp evaluate_manifest.cpp manifest.cpp trial.cpp
  USES recognise)

earmark_part(report SOURCES chart.cpp html_report.cpp json.cpp play_lists.cpp words.cpp
  USES api compare eval LINKS nlohmann_json::nlohmann_json)
earmark_module(plot report/plot_module.cpp earmark_report PkgConfig::EARMARK_CAIRO)

earmark_module(microphone audio/microphone_module.cpp earmark_audio PkgConfig::EARMARK_PORTAUDIO)

earmark_part(server SOURCES connection.cpp guard.cpp media.cpp routes.cpp server.cpp
  USES report LINKS PkgConfig::EARMARK_HTTPLIB)
file(GLOB page CONFIGURE_DEPENDS server/page/*)
add_custom_command(OUTPUT assets.cpp DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/server/page -DOUTPUT=assets.cpp
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
target_sources(earmark_server PRIVATE assets.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earmark_module(server server/server_module.cpp earmark_server)

earmark_part(cli
  SOURCES added_report.cpp check.cpp console.cpp duplicates.cpp evaluate.cpp heap.cpp identify.cpp index.cpp
          list.cpp listen.cpp manual.cpp merge.cpp parser.cpp remove.cpp scan.cpp serve.cpp stats.cpp
  USES server LINKS CLI11::CLI11)

add_executable(earmark_program cli/main.cpp)
target_link_libraries(earmark_program PRIVATE earmark_cli)
set_target_properties(earmark_program PROPERTIES OUTPUT_NAME earmark RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(earmark_program ${library_modules} earmark_microphone_module earmark_plot_module earmark_server_module)
