#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/fingerprint/units.h"

namespace earmark {

constexpr int kRanks = 8;

struct Peak {
  Frames time = 0;
  uint16_t bin = 0;
  uint8_t rank = 0;  ///< which eighth of its second's peaks it is in, 0 for the strongest

  bool operator==(const Peak&) const = default;
};

/// Peaks are always kept in order of time, then bin.
using Peaks = std::vector<Peak>;

/// How many lie before `time`. It halves the range with no branch, which would be guessed wrong half the
/// time.
inline ptrdiff_t count_before(std::span<const Peak> peaks, Frames time) {
  if (peaks.empty()) return 0;
  const Peak* first = peaks.data();
  for (size_t left = peaks.size(); left > 1; left -= left / 2)
    first += first[left / 2].time < time ? left / 2 : 0;
  return first - peaks.data() + (first->time < time ? 1 : 0);
}

/// The peaks from time `begin` up to, but not including, `end`.
inline std::span<const Peak> between(std::span<const Peak> peaks, Frames begin, Frames end) {
  const std::span<const Peak> rest = peaks.subspan(static_cast<size_t>(count_before(peaks, begin)));
  return rest.first(static_cast<size_t>(count_before(rest, end)));
}

}  // namespace earmark
