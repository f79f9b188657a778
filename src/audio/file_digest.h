#pragma once

#include <string>

#include "audio/byte_source.h"
#include "support/module.h"

namespace earmark {

/// The entry of the digest module.
using FileDigest = void(ByteSource& source, std::string& digest);

/// The SHA-256 of all the source's bytes.
inline std::string digest_of(ByteSource& source) {
  static auto* const file_digest = module_function<FileDigest>("digest", "earmark_file_digest");
  std::string digest;
  file_digest(source, digest);
  return digest;
}

}  // namespace earmark
