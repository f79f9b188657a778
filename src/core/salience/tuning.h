#pragma once

// Frequencies, more finely than to a bin.

#include <complex>

#include "core/salience/clip_landmarks.h"
#include "core/salience/sound.h"

namespace earmark {

/// How far the top of a peak lies from the middle of its bin, in bins.
float bin_offset_of(const Peak& peak, const Sound& sound);

/// Gives each landmark its offsets within the bins.
void place_within_bins(std::span<ClipLandmark> landmarks, const Sound& sound);

/// Where a clip's notes lie between the semitones of concert pitch. Most songs are in tune, so this tells a
/// change of pitch up to whole semitones.
class Tuning {
 public:
  Tuning(std::span<const LikelyPeak> likely_peaks, const Sound& sound);

  /// From 0 for sound without notes, to 1 if they all lie at one place between the semitones.
  [[nodiscard]] double sureness() const { return std::abs(mean_); }
  /// Whether a song that the clip plays at `pitch` is within a sixth of a semitone of being in tune. That
  /// holds for a third of all pitches.
  [[nodiscard]] bool fits(double pitch) const;

 private:
  /// The mean of the notes, as points on a circle that goes round once in a semitone.
  std::complex<double> mean_;
};

}  // namespace earmark
