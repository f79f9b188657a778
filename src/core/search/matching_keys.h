#pragma once

#include "core/search/alignment.h"
#include "core/search/probes.h"

namespace earmark {

/// A key that a clip and a song share.
struct SharedKey {
  uint32_t song_landmark = 0;
  uint32_t clip_landmark = 0;
  double offset = 0;  ///< the offset that it votes for
};

/// Every key that the clip shares with `song`, at the factors of `alignment`.
std::vector<SharedKey> shared_keys(std::span<const ClipLandmark> clip, std::span<const Peak> song,
                                   int fan_out, const Alignment& alignment);

/// Those that agree with `alignment`, once for each key of the song.
std::vector<SharedKey> agreeing_keys(std::span<const ClipLandmark> clip, Frames clip_frames,
                                     std::span<const Peak> song, int fan_out, const Alignment& alignment);

}  // namespace earmark
