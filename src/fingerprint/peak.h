#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "fingerprint/units.h"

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

/// The peaks from time `begin` up to, but not including, `end`.
inline std::span<const Peak> between(std::span<const Peak> peaks, Frames begin, Frames end) {
  const auto first = std::ranges::lower_bound(peaks, begin, {}, &Peak::time);
  return {first, std::ranges::lower_bound(first, peaks.end(), end, {}, &Peak::time)};
}

}  // namespace earmark
