#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "audio/byte_cursor.h"

namespace earmark {

/// Interleaved samples. The rate and the channels may change from one block to the next.
struct Block {
  std::span<const float> samples;
  int channels = 1;
  int rate = 0;
};

struct Tags {
  std::string title;
  std::string artist;
};

/// What a file's header claims.
struct Header {
  std::string format;
  std::optional<double> seconds;
  bool guessed = false;  ///< `seconds` comes from the file's size and first bit rate
  Tags tags;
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

// Each of these throws an Error if its library refuses the source.

/// `links` are decoded one after another, each as a file of its own.
std::unique_ptr<Decoder> open_sndfile(ByteSource& source, std::vector<ByteRange> links);
std::unique_ptr<Decoder> open_mpg123(ByteSource& source);
/// The entry of the FFmpeg module. With `to_the_end`, a WAV file is read past the length in its header.
using OpenFfmpeg = Decoder*(ByteSource& source, bool to_the_end);

}  // namespace earmark
