#pragma once

#include <span>
#include <vector>

#include "core/fingerprint/keys.h"
#include "core/salience/salient_points.h"

namespace earmark {

/// Two peaks of a clip, and how likely the song has them too, as log odds from an arbitrary base.
struct ClipLandmark {
  Landmark landmark;
  float prior = 0;
  /// Where each peak lies within its bin, which matters once the bins are rescaled.
  float first_bin_offset = 0;
  float second_bin_offset = 0;
};

// Each of these gives the likeliest first.

/// The landmarks that the clip would have if it were a song.
std::vector<ClipLandmark> sparse_landmarks(std::span<const Peak> peaks, int fan_out);

/// The `count` best landmarks between salient points.
std::vector<ClipLandmark> dense_landmarks(std::span<const SalientPoint> points, size_t count);

/// The `count` landmarks that are likeliest to be keys of the song. No two are guesses at the same key.
std::vector<ClipLandmark> strong_landmarks(std::span<const LikelyPeak> likely_peaks, size_t count);

}  // namespace earmark
