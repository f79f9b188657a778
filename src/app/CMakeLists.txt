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

# earmark_embed(FOLDER) gives that folder FOLDER_assets(): the files in its page/, and those that all pages share.
function(earmark_embed folder)
  file(GLOB files CONFIGURE_DEPENDS page/* ${folder}/page/*)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${folder}_assets.cpp)
  add_custom_command(OUTPUT ${source} DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DFILES=${files}" -DFUNCTION=${folder}_assets -DOUTPUT=${source} -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  target_sources(earmark_${folder} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

earmark_folder(eval HOT USES table LINKS earmark_cluster)
earmark_folder(monitor USES api audio table store LINKS earmark_cluster)
earmark_module(zones monitor/zones_module.cpp earmark_monitor date::date-tz)
earmark_folder(report USES eval monitor LINKS nlohmann_json::nlohmann_json)
earmark_module(plot report/plot_module.cpp earmark_report PkgConfig::EARMARK_CAIRO)
earmark_module(microphone ../library/audio/microphone_module.cpp earmark_audio PkgConfig::EARMARK_PORTAUDIO)

earmark_folder(notify USES report LINKS nlohmann_json::nlohmann_json PkgConfig::EARMARK_NOTIFY)
earmark_module(notify notify/notify_module.cpp earmark_notify)

earmark_folder(server USES report LINKS earmark_live nlohmann_json::nlohmann_json PkgConfig::EARMARK_HTTP)
target_include_directories(earmark_server SYSTEM PRIVATE ${EARMARK_BOOST})
earmark_embed(server)
# Beast takes long to compile, and apart from the routes it need not be compiled again with them.
set_source_files_properties(server/exchange.cpp server/transport.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
earmark_module(server server/server_module.cpp earmark_server)

earmark_folder(site USES report LINKS nlohmann_json::nlohmann_json)
earmark_embed(site)

earmark_folder(cli USES notify server site LINKS CLI11::CLI11 earmark_catalogue)

add_executable(earmark_program main.cpp)
earmark_optimise(earmark_program OFF)
target_link_libraries(earmark_program PRIVATE earmark_cli)
if(EARMARK_STATIC)
  earmark_link_statically(earmark_program)
endif()
set_target_properties(earmark_program PROPERTIES OUTPUT_NAME earmark RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
earmark_loads_modules(earmark_program)
