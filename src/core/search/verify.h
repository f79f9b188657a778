#pragma once

#include "core/salience/salience_map.h"
#include "core/search/alignment.h"
#include "core/search/parameters.h"

namespace earmark {

struct Fit {
  Alignment alignment;
  /// The salience map summed at the song's peaks, in standard deviations of what unrelated peaks would give.
  float z = 0;
  /// The frame of the clip around which the song fits best.
  double pivot = 0;

  /// `z`, less a penalty for each factor that was free to change. Fits compete on this.
  [[nodiscard]] float penalised_z() const;
};

/// The best fit within kVerifiedFrames of `guess`.
Fit verify(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess);

/// How far from a guess's tempo `verify_near` looks, as a share of it.
double tempo_slack(const SalienceMap& map, double pivot);

/// The same as `verify`, over nearby tempos too. The guess is taken to be truest at the frame `pivot`.
Fit verify_near(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess, double pivot);

/// `verify`, or `verify_near` for a guess whose tempo was chosen apart from its pitch, and so only roughly.
Fit verify_guess(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess);

}  // namespace earmark
