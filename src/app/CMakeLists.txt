# The earmark program.
find_path(EARMARK_BOOST boost/beast.hpp REQUIRED) # its headers are all that is needed
find_package(CLI11 REQUIRED)
find_package(date REQUIRED)
find_package(nlohmann_json REQUIRED)
earmark_needs(CAIRO cairo)
earmark_needs(HTTP libssl libcrypto zlib libbrotlidec)
earmark_needs(NOTIFY libmosquitto libcurl libcrypto)
earmark_needs(PORTAUDIO portaudio-2.0)

set(EARMARK_LIGHTLY -Og) # this part mostly passes values on

earmark_folder(eval HOT USES table LINKS earmark_cluster)
earmark_folder(monitor USES api audio table store LINKS earmark_cluster)
earmark_module(zones monitor/zones_module.cpp earmark_monitor date::date-tz)
earmark_folder(report USES eval monitor LINKS nlohmann_json::nlohmann_json)
earmark_module(plot report/plot_module.cpp earmark_report PkgConfig::EARMARK_CAIRO)
earmark_module(microphone ../library/audio/microphone_module.cpp earmark_audio PkgConfig::EARMARK_PORTAUDIO)

earmark_folder(notify USES report LINKS nlohmann_json::nlohmann_json PkgConfig::EARMARK_NOTIFY)
earmark_module(notify notify/notify_module.cpp earmark_notify)

earmark_folder(server USES report LINKS nlohmann_json::nlohmann_json PkgConfig::EARMARK_HTTP)
target_include_directories(earmark_server SYSTEM PRIVATE ${EARMARK_BOOST})
file(GLOB page CONFIGURE_DEPENDS server/page/*)
add_custom_command(OUTPUT assets.cpp DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/server/page -DOUTPUT=assets.cpp
          -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
target_sources(earmark_server PRIVATE assets.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Beast takes long to compile, and apart from the routes it need not be compiled again with them.
set_source_files_properties(server/exchange.cpp server/transport.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earmark_module(server server/server_module.cpp earmark_server)

earmark_folder(cli USES notify server LINKS CLI11::CLI11)

add_executable(earmark_program main.cpp)
earmark_optimise(earmark_program OFF)
target_link_libraries(earmark_program PRIVATE earmark_cli)
if(EARMARK_STATIC)
  earmark_link_statically(earmark_program)
endif()
set_target_properties(earmark_program PROPERTIES OUTPUT_NAME earmark RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
earmark_loads_modules(earmark_program)
