#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/resample/block.h"
#include "library/audio/byte_cursor.h"
#include "library/audio/container.h"
#include "library/audio/raw_tags.h"

namespace earmark {

/// What a file's header claims.
struct Header {
  std::string format;
  std::optional<double> seconds;
  bool guessed = false;  ///< `seconds` comes from the file's size and first bit rate
  RawTags tags;
  bool in_segments = false;  ///< it is HLS, whose sound arrives many seconds at a time
  int tracks = 1;            ///< of audio
  int track = 1;             ///< the one that is read, from 1
};

/// One decoding library at work on one source.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  /// The next block, valid until the next call. No samples at the end.
  virtual Block read() = 0;
  /// Whether sound really exists at `seconds`, found by seeking. The decoder is spent afterwards.
  virtual bool reaches(double seconds) = 0;

  Header header;
  bool damaged = false;  ///< some of the sound could not be read
  bool gave_up = false;  ///< it stopped at an error that another decoder may get past
};

/// The samples in a block of libsndfile's, or of a plain WAV file's. Mixing down goes by the block, so the
/// two then give the same sound to the bit.
constexpr size_t kBlockSamples = 8192;

/// Nothing unless the source is a whole, untagged WAV file of 16-bit integers or 32-bit floats.
std::unique_ptr<Decoder> open_plain_wav(ByteSource& source);
/// Decodes `links` one after another, each as a file of its own, and passes over those that `open` refuses.
std::unique_ptr<Decoder> open_chain(ByteSource& source, std::vector<ByteRange> links,
                                    std::function<std::unique_ptr<Decoder>(ByteSource&)> open);

}  // namespace earmark
