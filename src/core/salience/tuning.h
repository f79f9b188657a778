#pragma once

// Frequencies, more finely than to a bin.

#include <complex>

#include "core/salience/clip_pairs.h"
#include "core/salience/sound.h"

namespace earmark {

/// How far the top of a peak lies from the middle of its bin, in bins.
float lean_of(const Peak& peak, const Sound& sound);

/// Gives each pair its leans.
void place_within_bins(std::span<ClipPair> pairs, const Sound& sound);

/// Where a clip's notes lie between the semitones of concert pitch. Most songs are in tune, so this tells a
/// change of pitch up to whole semitones.
class Tuning {
 public:
  /// A sureness that neither noise nor a voice reaches.
  static constexpr double kSure = 0.4;

  Tuning(std::span<const Claim> claims, const Sound& sound);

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
