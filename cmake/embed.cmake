# A script that writes OUTPUT, which defines std::span<const Asset> earmark::FUNCTION() for the FILES.
list(LENGTH FILES count)
set(rows "")
foreach(file ${FILES})
  cmake_path(GET file FILENAME name)
  file(SIZE ${file} size)
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND rows "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <array>

#include \"library/support/asset.h\"

namespace earmark {
std::span<const Asset> ${FUNCTION}() {
  static constexpr std::array<Asset, ${count}> kAssets{{
${rows}  }};
  return kAssets;
}
}
")
