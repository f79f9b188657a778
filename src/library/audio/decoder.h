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
  bool seekable = false;     ///< it is a file, and no stream
  bool in_segments = false;  ///< it is HLS, whose sound arrives many seconds at a time
  int tracks = 1;            ///< of audio
  int track = 1;             ///< the one that is read, from 1
};

struct DecodeOptions {
  int track = 0;  ///< from 1; 0 for the default one
  /// Missing sound becomes silence, up to so much. A longer jump in the time stamps is a change of clock, as
  /// where two captures were joined. It is 0 for a monitor, which goes by the time of day.
  double longest_gap_seconds = 3600;
  std::stop_token stop = {};
};

/// What a decoder has met on its way.
struct Flaws {
  bool damaged = false;        ///< some sound could not be read, and nothing tells how much
  double missing_seconds = 0;  ///< that silence stands in for

  void add(const Flaws& other) {
    damaged |= other.damaged;
    missing_seconds += other.missing_seconds;
  }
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
  virtual bool reaches(double /*seconds*/) { return false; }

  Header header;
  Flaws flaws;           ///< complete at the end
  bool gave_up = false;  ///< it stopped at an error that another decoder may get past
};

/// The samples in a block of libsndfile's, or of a plain WAV file's. Mixing down goes by the block, so the
/// two then give the same sound to the bit.
constexpr size_t kBlockSamples = 8192;

/// The next block of a silence, which it takes from the samples that are `left`.
inline Block take_silence(size_t& left, int rate) {
  static const std::vector<float> zeros(kBlockSamples);
  const size_t count = std::min(left, zeros.size());
  left -= count;
  return {std::span(zeros).first(count), 1, rate};
}

/// The entry of a decoder in a module. The caller owns the result. It throws if the source is refused.
using OpenDecoder = Decoder*(ByteSource& source, const Container& container, const DecodeOptions& options);

/// Nothing unless the source is a whole, untagged WAV file of 16-bit integers or 32-bit floats. It spares a
/// clean clip the loading of libsndfile, which is a quarter of its time.
std::unique_ptr<Decoder> open_plain_wav(ByteSource& source);

/// Decodes any source, with the decoders that suit its content. When one refuses it or gives up, the next
/// carries on from the same moment. A source that `is_link` of a chain is not cut into links again.
std::unique_ptr<Decoder> open_decoder(std::unique_ptr<ByteSource> source, const DecodeOptions& options,
                                      bool is_link = false);

/// Decodes `links` one after another, each as a file of its own. Those that are refused are passed over.
std::unique_ptr<Decoder> open_chain(std::unique_ptr<Links> links, const DecodeOptions& options);

/// Comes before the FFmpeg module is used. FFmpeg has one log for the whole process. A host that had loaded
/// it may have set that, and keeps it.
void take_ffmpeg_log();

}  // namespace earmark
