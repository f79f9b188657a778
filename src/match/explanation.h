#pragma once

#include <optional>

#include "match/matcher.h"

namespace earmark {

/// What a search saw, for drawing.
struct Explanation {
  double start = 0;  ///< seconds into the clip at which the window begins
  std::vector<Row> levels;
  Peaks peaks;     ///< the clip's
  Peaks matching;  ///< those whose keys agree on the best offset
  /// For the best candidate, the matching keys at each offset, in steps of kStep from `first_offset`.
  std::vector<int> histogram;
  double first_offset = 0;  ///< seconds

  static constexpr Frames kStep = 2 * kCellFrames;
};

Explanation explain(Index& index, std::span<const Spectrum> spectra, std::span<const ClipPair> pairs,
                    const std::optional<Alignment>& best);

}  // namespace earmark
