#pragma once

#include "hear/surface.h"
#include "search/alignment.h"

namespace earmark {

struct Fit {
  Alignment alignment;
  /// The surface summed at the song's peaks, in standard deviations of what unrelated peaks would give.
  float z = 0;

  /// `z`, less a toll for each factor that was free to change. Fits compete on this.
  [[nodiscard]] float merit() const;
};

/// The best fit within eight frames of `guess`.
Fit verify(const Surface& surface, std::span<const Peak> song, const Alignment& guess);

/// The best fit over all tempos, and pitches close to that of `start`. A factor stays 1, or the two stay
/// equal, unless the clip gives good reason.
Fit refine(const Surface& surface, std::span<const Peak> song, const Fit& start);

}  // namespace earmark
