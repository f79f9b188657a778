#pragma once

// A surround CD holds frames of DTS where its samples would be, and a capture of S/PDIF holds AC-3 or DTS so.
// Taken for samples, they are loud noise.

#include "library/audio/decoder.h"

namespace earmark {

/// Looks for such frames at the start of a sound, past any digital silence.
class SurroundFinder {
 public:
  /// The sample of the block at which they start. It answers once at most.
  std::optional<size_t> find(const Block& block);

 private:
  size_t samples_left_ = 32768;  ///< some of the longest frames, since a track may start inside one
};

/// Decodes the frames from sample `start` of `block` on, and in all that `carrier` gives after that block.
std::unique_ptr<Decoder> open_surround(std::unique_ptr<Decoder> carrier, const Block& block, size_t start,
                                       const std::string& name, const DecodeOptions& options);

}  // namespace earmark
