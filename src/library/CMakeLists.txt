# What keeps songs and reads sound, and the public API over it.
find_package(Threads REQUIRED)
earmark_needs(CRYPTO libcrypto)
earmark_needs(CURL libcurl>=7.85)
earmark_needs(FFMPEG libavformat libavcodec libavutil libswscale)
earmark_needs(FLAC flac)
earmark_needs(MPG123 libmpg123)
earmark_needs(POSTGRES libpq>=14)
earmark_needs(SNDFILE sndfile)
earmark_needs(SQLITE sqlite3>=3.35)
earmark_needs(TAGLIB taglib)
earmark_needs(UCHARDET uchardet)

earmark_folder(support USES base hashing LINKS ${CMAKE_DL_LIBS} PkgConfig::EARMARK_CRYPTO)
target_link_libraries(earmark_support PUBLIC Threads::Threads)
find_path(EARMARK_BOOST boost/locale/utf.hpp REQUIRED)
target_include_directories(earmark_support SYSTEM PRIVATE ${EARMARK_BOOST})
file(RELATIVE_PATH bin_to_lib /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
target_compile_definitions(earmark_support PRIVATE EARMARK_BIN_TO_LIB="${bin_to_lib}")
# Alone in its object, it brings OpenSSL to only those who call it.
set_source_files_properties(support/digest.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earmark_module(charset support/charset_module.cpp earmark_support PkgConfig::EARMARK_UCHARDET)
earmark_module(http support/http_module.cpp earmark_support PkgConfig::EARMARK_CURL)

earmark_folder(table USES support)

earmark_folder(audio HOT USES support resample)
earmark_module(codecs audio/codecs/*.cpp HOT
  earmark_audio PkgConfig::EARMARK_FLAC PkgConfig::EARMARK_MPG123 PkgConfig::EARMARK_SNDFILE)
earmark_module(digest audio/digest_module.cpp earmark_audio)
earmark_module(tags audio/tags_module.cpp earmark_audio PkgConfig::EARMARK_TAGLIB)
earmark_module(web audio/web_module.cpp earmark_audio PkgConfig::EARMARK_CURL PkgConfig::EARMARK_CRYPTO)
earmark_module(ffmpeg audio/ffmpeg/*.cpp HOT earmark_audio PkgConfig::EARMARK_FFMPEG)

earmark_folder(store USES support fingerprint LINKS PkgConfig::EARMARK_SQLITE)
earmark_module(postgres store/postgres_module.cpp earmark_store PkgConfig::EARMARK_POSTGRES)

earmark_folder(segments HOT USES index store)
earmark_folder(upkeep USES audio segments table catalogue)
earmark_folder(recognise USES upkeep follow)
earmark_folder(compare HOT USES recognise)
earmark_folder(cluster USES recognise)

# What USES this sees the public headers, and nothing of what is behind them.
earmark_folder(api USES support LINKS earmark_cluster earmark_compare earmark_live)
target_compile_definitions(earmark_api PRIVATE EARMARK_VERSION="${PROJECT_VERSION}")

# The public library exports include/earmark and nothing else.
set(EARMARK_ABI 3) # goes up when a public struct grows, as programs must then be compiled again
add_library(earmark SHARED $<TARGET_OBJECTS:earmark_api> $<TARGET_OBJECTS:earmark_live>)
add_library(earmark::earmark ALIAS earmark)
target_link_libraries(earmark PRIVATE earmark_cluster earmark_compare)
target_include_directories(earmark PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(earmark PUBLIC cxx_std_20)
target_link_options(earmark PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(earmark PROPERTIES VERSION ${EARMARK_ABI}.${PROJECT_VERSION} SOVERSION ${EARMARK_ABI}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
earmark_loads_modules(earmark)
