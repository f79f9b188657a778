#pragma once

#include "core/salience/surface.h"
#include "core/search/alignment.h"

namespace earmark {

struct Fit {
  Alignment alignment;
  /// The surface summed at the song's peaks, in standard deviations of what unrelated peaks would give.
  float z = 0;
  /// The frame of the clip around which the song fits best.
  double pivot = 0;

  /// `z`, less a toll for each factor that was free to change. Fits compete on this.
  [[nodiscard]] float merit() const;
};

constexpr Frames kVerifiedFrames = 16;

/// The best fit within kVerifiedFrames of `guess`.
Fit verify(const Surface& surface, std::span<const Peak> song, const Alignment& guess);

/// How far from a guess's tempo `verify_near` looks, as a share of it.
double tempo_slack(const Surface& surface, double pivot);

/// The same as `verify`, over nearby tempos too. The guess is taken to be truest at the frame `pivot`.
Fit verify_near(const Surface& surface, std::span<const Peak> song, const Alignment& guess, double pivot);

/// `verify`, or `verify_near` for a guess whose tempo was chosen apart from its pitch, and so only roughly.
Fit verify_guess(const Surface& surface, std::span<const Peak> song, const Alignment& guess);

}  // namespace earmark
