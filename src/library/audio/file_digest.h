#pragma once

#include <string>

#include "library/audio/byte_source.h"
#include "library/support/module.h"

namespace earmark {

/// The entry of the digest module.
using FileDigest = void(ByteSource& source, const std::stop_token& stop, std::string& digest);

/// The SHA-256 of all the source's bytes.
inline std::string digest_of(ByteSource& source, const std::stop_token& stop) {
  static auto* const file_digest = module_function<FileDigest>("digest", "earmark_file_digest");
  std::string digest;
  file_digest(source, stop, digest);
  return digest;
}

}  // namespace earmark
