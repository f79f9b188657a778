#pragma once

#include <stop_token>

#include "library/audio/decoder.h"

namespace earmark {

struct DecodeOptions {
  int track = 0;  ///< from 1; 0 for the default one
  /// Whether time that the stamps skip becomes silence. A monitor goes by the clock instead.
  bool fill_gaps = true;
  std::stop_token stop = {};
};

/// What the FFmpeg module does. Each call throws an Error if the source is refused. It is thread-safe.
class Ffmpeg {
 public:
  Ffmpeg() = default;
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;
  virtual ~Ffmpeg() = default;

  /// With `to_the_end`, a WAV file is read past the length in its header.
  virtual std::unique_ptr<Decoder> decode(ByteSource& source, bool to_the_end,
                                          const DecodeOptions& options) = 0;
  /// The only decoder that opens anything: the web addresses that the playlist names.
  virtual std::unique_ptr<Decoder> decode_hls(const std::string& address, const std::string& name,
                                              const DecodeOptions& options) = 0;
  /// What a web address gives, as a pipe. `address` becomes the one that it was redirected to.
  /// Messages say `name`, since an address that a server gave may hold a secret in any part.
  virtual std::unique_ptr<ByteSource> fetch(std::string& address, const std::string& name,
                                            const std::stop_token& stop) = 0;
};

/// The entry of the module. `alone` tells it that nothing else in the process had loaded FFmpeg.
using OpenFfmpeg = Ffmpeg*(bool alone);

}  // namespace earmark
