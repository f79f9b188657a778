earmark_part(support SOURCES address.cpp encoding.cpp module.cpp oddity.cpp simd.cpp text.cpp utc.cpp
  LINKS ${CMAKE_DL_LIBS})
target_include_directories(earmark_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(earmark_support PUBLIC fmt::fmt Threads::Threads)
file(RELATIVE_PATH bin_to_lib /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
set_source_files_properties(support/module.cpp PROPERTIES COMPILE_DEFINITIONS EARMARK_BIN_TO_LIB="${bin_to_lib}")

earmark_module(charset support/charset_module.cpp earmark_support PkgConfig::EARMARK_UCHARDET)

earmark_part(table SOURCES csv.cpp table.cpp USES support)

earmark_part(hashing SOURCES checksum.cpp digest.cpp LINKS PkgConfig::EARMARK_CRYPTO)
# Alone in its object, it brings OpenSSL to only those who call it.
set_source_files_properties(hashing/digest.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

earmark_part(audio
  SOURCES audio_files.cpp audio_reader.cpp byte_source.cpp chain_decoder.cpp container.cpp cue_sheet.cpp
          exclusions.cpp filters.cpp mono_stream.cpp playlist.cpp resampler.cpp tags.cpp wav_decoder.cpp
  USES support hashing)
earmark_module(codecs "audio/codecs_module.cpp;audio/flac_decoder.cpp;audio/mpg123_decoder.cpp;audio/sndfile_decoder.cpp"
  earmark_audio PkgConfig::EARMARK_FLAC PkgConfig::EARMARK_MPG123 PkgConfig::EARMARK_SNDFILE)
earmark_module(digest audio/digest_module.cpp earmark_audio)
earmark_module(tags audio/tags_module.cpp earmark_audio PkgConfig::EARMARK_TAGLIB)
earmark_module(ffmpeg "audio/ffmpeg/decoder.cpp;audio/ffmpeg/demuxer.cpp;audio/ffmpeg/module.cpp;audio/ffmpeg/web.cpp"
  earmark_audio PkgConfig::EARMARK_FFMPEG)

earmark_part(fingerprint SOURCES fingerprinter.cpp keys.cpp likeness.cpp maxima.cpp peak_blob.cpp peak_picker.cpp
  phases.cpp spectrogram.cpp transform.cpp USES support LINKS ${EARMARK_FFTW_THREADS} PkgConfig::EARMARK_FFTW)

earmark_part(store SOURCES catalogue.cpp database.cpp direct_reader.cpp file_lock.cpp ledger.cpp read_ahead.cpp
  shared_store.cpp segment_table.cpp store.cpp tree_walk.cpp USES support hashing LINKS PkgConfig::EARMARK_SQLITE)
earmark_module(postgres store/postgres_module.cpp earmark_store PkgConfig::EARMARK_POSTGRES)

earmark_part(index SOURCES index.cpp layout.cpp memory_table.cpp page_cache.cpp segment.cpp stored.cpp upkeep.cpp
  USES fingerprint store)

earmark_part(hear SOURCES clip_pairs.cpp cues.cpp ear.cpp hearing.cpp layer.cpp summits.cpp surface.cpp
  tuning.cpp waves.cpp window.cpp USES fingerprint)
earmark_weights(hear ear)
# Nothing that the ear computes is stored, so it may round differently from one processor to another.
target_compile_options(earmark_hear PRIVATE -ffp-contract=fast)

earmark_part(search SOURCES corpus.cpp matching_keys.cpp plan.cpp probes.cpp propose.cpp scalings.cpp sieve.cpp
  sweep.cpp tally.cpp verify.cpp vote.cpp USES hear index)
earmark_part(judge SOURCES arrivals.cpp breadth.cpp coherence.cpp confidence.cpp echoes.cpp evidence.cpp marks.cpp
  measures.cpp phase_witness.cpp refine.cpp scrutineer.cpp scrutiny.cpp strays.cpp versions.cpp USES search)
earmark_weights(judge coherence)
earmark_weights(judge judge)
earmark_weights(judge scrutiny)
earmark_part(match SOURCES explanation.cpp matcher.cpp USES judge)
earmark_part(follow SOURCES follower.cpp own_peaks.cpp scout.cpp track.cpp trail.cpp trail_keeper.cpp USES match)
earmark_weights(follow scout)

earmark_part(library
  SOURCES backup.cpp check.cpp indexer.cpp labels.cpp merge.cpp presence.cpp reading.cpp relocate.cpp removal.cpp
          repair.cpp sheets.cpp songs.cpp
  USES audio index table)
earmark_part(recognise SOURCES collection.cpp identifier.cpp matches.cpp scanner.cpp stats.cpp stitcher.cpp
  whole_scan.cpp USES library follow)
earmark_part(compare SOURCES duplicates.cpp overlap.cpp recording.cpp sketch.cpp stretches.cpp USES recognise)
earmark_part(cluster SOURCES caller.cpp cluster_view.cpp jobs.cpp member.cpp messages.cpp mirror.cpp roster.cpp
  USES recognise)
earmark_module(http cluster/http_module.cpp earmark_cluster PkgConfig::EARMARK_CURL)

# What USES this sees the public headers, and nothing of what is behind them.
earmark_part(api SOURCES library.cpp node.cpp search.cpp USES support LINKS earmark_cluster earmark_compare)
target_compile_definitions(earmark_api PRIVATE EARMARK_VERSION="${PROJECT_VERSION}")

# The public library exports include/earmark and nothing else.
set(EARMARK_ABI 2) # goes up when a public struct grows, as programs must then be compiled again
add_library(earmark SHARED $<TARGET_OBJECTS:earmark_api>)
add_library(earmark::earmark ALIAS earmark)
target_link_libraries(earmark PRIVATE earmark_cluster earmark_compare)
target_include_directories(earmark PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(earmark PUBLIC cxx_std_20)
target_link_options(earmark PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(earmark PROPERTIES VERSION ${EARMARK_ABI}.${PROJECT_VERSION} SOVERSION ${EARMARK_ABI}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(library_modules earmark_charset_module earmark_codecs_module earmark_digest_module earmark_ffmpeg_module
  earmark_http_module earmark_postgres_module earmark_tags_module)
set(EARMARK_LIBRARY_MODULES ${library_modules} PARENT_SCOPE)
add_dependencies(earmark ${library_modules})

if(NOT EARMARK_PROGRAM)
  return()
endif()

earmark_part(eval SOURCES degrade.cpp evaluate_itself.cpp evaluate_manifest.cpp manifest.cpp trial.cpp
  USES table LINKS earmark_cluster)

earmark_part(monitor SOURCES air_clock.cpp log_file.cpp monitor.cpp play_log.cpp stations.cpp totals.cpp watch.cpp
  USES api audio table LINKS earmark_store)

earmark_part(report SOURCES airplay.cpp chart.cpp html_report.cpp json.cpp json_values.cpp play_lists.cpp words.cpp
  USES eval monitor LINKS nlohmann_json::nlohmann_json)
earmark_module(plot report/plot_module.cpp earmark_report PkgConfig::EARMARK_CAIRO)

earmark_module(microphone audio/microphone_module.cpp earmark_audio PkgConfig::EARMARK_PORTAUDIO)

earmark_part(server SOURCES form.cpp guard.cpp inflate.cpp media.cpp message.cpp metrics.cpp routes.cpp server.cpp
  transport.cpp upload.cpp
  USES report LINKS PkgConfig::EARMARK_HTTP)
target_include_directories(earmark_server SYSTEM PRIVATE ${EARMARK_BOOST})
file(GLOB page CONFIGURE_DEPENDS server/page/*)
add_custom_command(OUTPUT assets.cpp DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/server/page -DOUTPUT=assets.cpp
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
target_sources(earmark_server PRIVATE assets.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earmark_module(server server/server_module.cpp earmark_server)

earmark_part(cli
  SOURCES added_report.cpp backup.cpp check.cpp cluster.cpp compare.cpp console.cpp duplicates.cpp evaluate.cpp
          files.cpp heap.cpp identify.cpp index.cpp list.cpp listen.cpp manual.cpp merge.cpp monitor.cpp parser.cpp
          plays.cpp relocate.cpp remove.cpp scan.cpp serve.cpp signals.cpp stats.cpp work.cpp
  USES server LINKS CLI11::CLI11)

add_executable(earmark_program cli/main.cpp)
target_link_libraries(earmark_program PRIVATE earmark_cli)
if(EARMARK_STATIC AND NOT EARMARK_SANITIZE)
  earmark_link_statically(earmark_program)
endif()
set_target_properties(earmark_program PROPERTIES OUTPUT_NAME earmark RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(earmark_program ${library_modules} earmark_microphone_module earmark_plot_module earmark_server_module)
