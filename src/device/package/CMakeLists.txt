# Lays out the npm package in package/, for tools/wasm to pack.
set(package ${PROJECT_BINARY_DIR}/package)
file(MAKE_DIRECTORY ${package})
foreach(file earmark.js earmark.d.ts README.md ${PROJECT_SOURCE_DIR}/LICENSE)
  configure_file(${file} ${package} COPYONLY)
endforeach()
configure_file(package.json.in ${package}/package.json @ONLY)

add_executable(earmark_wasm)
target_link_libraries(earmark_wasm PRIVATE earmark_c_interface)
set_target_properties(earmark_wasm PROPERTIES OUTPUT_NAME earmark-core RUNTIME_OUTPUT_DIRECTORY ${package})
set(functions catalogue_open catalogue_song identify match_free listener_new listener_feed listener_finish listener_take listener_free)
list(TRANSFORM functions PREPEND _earmark_)
list(JOIN functions , functions)
target_link_options(earmark_wasm PRIVATE --no-entry -sMODULARIZE -sEXPORT_ES6 -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0
  -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB -sSTACK_SIZE=2MB -sALLOW_TABLE_GROWTH
  -sEXPORTED_FUNCTIONS=_malloc,_free,${functions} -sEXPORTED_RUNTIME_METHODS=HEAPU8,UTF8ToString,addFunction)
