#include "core/follow/stitcher.h"

#include "core/follow/parameters.h"

namespace earmark {

Findings Stitcher::stitched(Findings chunk, double start, double next) {
  // What a chunk barely sees at its edge is left to the chunk that sees more. Near the middle of the overlap
  // a sighting is both's, so that it is not lost if they put its start a little apart.
  constexpr double kEdge = kOverlap / 4.0;
  Findings found{{}, {}, {}, start + chunk.now, next, next - to_seconds(kLongestGap)};
  for (Play& sighting : chunk.ended) {
    const bool left_to_the_last = start > 0 && sighting.start < kEdge && sighting.end < kOverlap - kEdge;
    if (left_to_the_last || start + sighting.start > next + 2 * kEdge) continue;
    for (double* const time :
         {&sighting.start, &sighting.end, &sighting.parts.at(0).start, &sighting.parts[0].end})
      *time += start;
    sighting.number = ++sightings_;
    found.ended.push_back(std::move(sighting));
  }
  for (Moment moment : chunk.moments) {
    if ((moment.start += start) < next) found.moments.push_back(moment);
  }
  return found;
}

}  // namespace earmark
