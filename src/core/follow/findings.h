#pragma once

#include <cmath>
#include <vector>

#include "earmark/types.h"

namespace earmark {

/// What half a second sounds like.
struct Moment {
  double start = 0;  ///< seconds into the recording
  float music = 0;   ///< log odds against talk
  bool silent = false;
};

/// What is new in a recording. A *sighting* is a song that was heard on one line: a play of one part, unless
/// others join it.
struct Findings {
  std::vector<Play> ended;  ///< sightings
  std::vector<Play> open;   ///< all that are under way
  std::vector<Moment> moments;
  double now = 0;
  /// No sighting that is yet to be told starts before this. It is infinite at the recording's end.
  double settled = 0;
  /// A play that ended later than this may be joined by such a one.
  double joinable = INFINITY;
};

}  // namespace earmark
