#pragma once

#include <cstdlib>
#include <span>
#include <vector>

#include "core/fingerprint/parameters.h"
#include "core/fingerprint/peak.h"

namespace earmark {

/// f1 : f2 − f1 : Δt in 9 + 8 + 4 bits.
using Key = uint32_t;
constexpr unsigned kKeyBits = 21;
constexpr unsigned kStepBits = 4;

constexpr bool can_pair(int bin_gap, Frames delta) {
  const int gap = bin_gap < 0 ? -bin_gap : bin_gap;
  return gap >= kLeastBinGap && gap <= kMostBinGap && delta >= kLeastDelta && delta <= kMostDelta;
}

constexpr Key make_key(int first_bin, int second_bin, Frames delta) {
  return static_cast<Key>(first_bin << 12 | (second_bin - first_bin + 128) << 4 |
                          (delta - kLeastDelta) / kDeltaStep);
}

/// Two peaks that make a key.
struct Landmark {
  Peak first;
  Peak second;

  [[nodiscard]] Key key() const { return make_key(first.bin, second.bin, second.time - first.time); }
};

/// Pairs each keyed peak with the strongest that may follow it, the nearer first among equals:
/// `fan_out` of them on average.
std::vector<Landmark> landmarks_of(std::span<const Peak> peaks, int fan_out);

}  // namespace earmark
