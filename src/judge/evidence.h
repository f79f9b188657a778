#pragma once

#include <array>

#include "judge/verify.h"

namespace earmark {

/// How hard a clip is searched. Each has its own fitted model of confidence.
enum class Effort {
  sparse,    ///< the keys that a song would have, verified on the contrast
  dense,     ///< many more keys, verified on the salience
  rescaled,  ///< and then at other speeds, tempos and pitches
  counts,    ///< dense keys and no verification, for comparison
};

/// All that is known for and against one candidate.
struct Evidence {
  static constexpr size_t kFeatures = 19;

  float z = 0;
  float rival = 0;        ///< the best z of any other recording
  float field = 0;        ///< the mean z of the next few: what chance gives in this library
  float off_beat = 0;     ///< the mean z a little earlier and later: what similar music gives
  float weaker_half = 0;  ///< the z of the clip's first or second half, whichever is less
  float weaker_band = 0;  ///< the same for the song's lower and higher peaks
  float weak_peaks = 0;   ///< the z of the peaks that make no keys, and so had no part in the vote
  float promised = 0;     ///< the z that the true song should reach in sound this clear
  float missing = 0;      ///< how firmly, on average, the clip denies the song's peaks
  float salience = 0;     ///< the mean at the song's peaks; low if peaks that should be heard are missing
  float clarity = 0;      ///< the surface's standard deviation there
  float peaks = 0;
  float keys = 0;
  float seconds = 0;
  float library_hours = 0;
  bool changed = false;

  /// What the model weighs.
  [[nodiscard]] std::array<float, kFeatures> features() const;
};

/// Fills in what the surface says about `fit`.
void examine(const Surface& surface, std::span<const Peak> song, const Fit& fit, Evidence& evidence);

/// The log of the odds that a candidate with this evidence is the right song.
double log_odds(const Evidence& evidence, Effort effort);

inline double to_confidence(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }

/// Whether two songs have much the same peaks where the clip lies.
bool same_recording(Frames clip_frames, std::span<const Peak> one, const Alignment& on_one,
                    std::span<const Peak> other, const Alignment& on_other);

}  // namespace earmark
