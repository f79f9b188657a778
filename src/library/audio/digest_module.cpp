#include <vector>

#include "earmark/error.h"
#include "library/audio/file_digest.h"
#include "library/support/digest.h"
#include "library/support/stop.h"

extern "C" EARMARK_API void earmark_file_digest(earmark::ByteSource& source, const std::stop_token& stop,
                                                std::string& digest) {
  static_assert(std::is_same_v<decltype(earmark_file_digest), earmark::FileDigest>);
  earmark::hashing::Sha256 sha;
  std::vector<char> block(1U << 16U);
  int64_t offset = 0;
  while (const size_t count = source.read(offset, block)) {
    earmark::check_stop(stop);
    sha.add({block.data(), count});
    offset += static_cast<int64_t>(count);
  }
  digest = sha.finish();
}
