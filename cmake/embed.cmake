# A script that writes OUTPUT: the definition of app/server/assets.h for the files in FOLDER.
file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*)
list(LENGTH names count)
set(rows "")
foreach(name ${names})
  file(READ ${FOLDER}/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND rows "      {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <array>

#include \"app/server/assets.h\"

std::span<const earmark::Asset> earmark::assets() {
  static constexpr std::array<Asset, ${count}> kAssets{{
${rows}  }};
  return kAssets;
}
")
