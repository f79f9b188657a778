#pragma once

#include "core/follow/findings.h"

namespace earmark {

/// Makes the findings of one recording from those of its chunks, each scanned on its own.
class Stitcher {
 public:
  /// Each chunk ends with this many seconds of the next.
  static constexpr int kOverlap = 16;

  /// Takes all of each chunk's, in order. Their times count from `start`. `next` is the next chunk's start,
  /// or infinity.
  Findings stitched(Findings chunk, double start, double next);

 private:
  int64_t sightings_ = 0;
};

}  // namespace earmark
