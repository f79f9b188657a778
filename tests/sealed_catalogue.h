#pragma once

#include <cstring>
#include <string>

#include "core/base/checksum.h"

namespace earmark {

constexpr size_t kCatalogueHeaderBytes = 32;

/// Any bytes under a true header, as docs/file-format.md draws it.
inline std::string sealed_catalogue(std::string_view body, uint64_t format = 1) {
  std::string bytes = "EARMARKC";
  for (const uint64_t word :
       {format, uint64_t{kCatalogueHeaderBytes + body.size()}, hashing::checksum(body, format)})
    bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  return bytes.append(body);
}

}  // namespace earmark
