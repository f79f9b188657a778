#pragma once

#include <vector>

#include "library/audio/byte_source.h"

namespace earmark {

struct ByteRange {
  int64_t begin = 0;
  int64_t end = INT64_MAX;

  bool operator==(const ByteRange&) const = default;
};

/// What a look at the bytes tells, before any decoder sees them.
struct Container {
  enum class Kind {
    mpeg_audio,
    ogg,
    flac,
    plain,  ///< WAV, AIFF and their kin
    boxes,  ///< MP4 and CAF
    other,
  };
  Kind kind = Kind::other;
  std::string head;                 ///< the first 12 bytes, past any ID3 tag
  int64_t start = 0;                ///< of those
  std::optional<int64_t> size;      ///< nothing for a pipe
  std::vector<ByteRange> links;     ///< of a file of Ogg pages, or of MP3 or AAC frames
  bool may_change = false;          ///< it is a stream, whose links are found as it is read
  bool needs_seek = false;          ///< it is a pipe, and its format cannot be read from one
  bool cut_short = false;           ///< or with a hole in it
  bool interleaved = false;         ///< an Ogg file with several streams side by side
  bool longer_than_stated = false;  ///< a WAV file whose sound goes on past the length in its header

  [[nodiscard]] bool is_chain() const { return may_change || links.size() > 1; }
};

Container inspect(ByteSource& source);

/// The parts of a chain: sound that changes its codec or its headers on the way, so that each part needs a
/// decoder of its own.
class Links {
 public:
  Links() = default;
  Links(const Links&) = delete;
  Links& operator=(const Links&) = delete;
  virtual ~Links() = default;

  /// Nothing at the end. The link before it must be gone.
  virtual std::unique_ptr<ByteSource> next() = 0;
  /// How much the last link is known to lack, if it has given so many seconds.
  [[nodiscard]] virtual double seconds_lost(double /*given*/) const { return 0; }

  int64_t first_tries = 1;  ///< the whole is refused if so many links at its start are
  bool are_chains = false;  ///< a link may have links of its own
  bool cut_short = false;
};

/// `source` outlives the result.
std::unique_ptr<Links> links_of(ByteSource& source, const Container& container);

inline unsigned byte_at(std::string_view bytes, size_t at) { return static_cast<uint8_t>(bytes[at]); }

inline uint64_t big_endian(std::string_view bytes) {
  uint64_t value = 0;
  for (const char byte : bytes) value = value << 8U | static_cast<uint8_t>(byte);
  return value;
}

}  // namespace earmark
