#pragma once

#include <cstdlib>
#include <span>
#include <vector>

#include "core/fingerprint/peak.h"

namespace earmark {

/// f1 : f2 − f1 : Δt in 9 + 8 + 4 bits.
using Key = uint32_t;
constexpr unsigned kKeyBits = 21;
constexpr unsigned kStepBits = 4;

// A room smears onsets by tens of milliseconds, so finer steps would split true matches.
constexpr Frames kDeltaStep = 4;
// Peaks closer in time may swap places in a clip.
constexpr Frames kLeastDelta = 2;
constexpr Frames kMostDelta = kLeastDelta + 12 * kDeltaStep - 1;
// Two peaks of one held note say little, and would make the longest chains.
constexpr int kLeastBinGap = 2;
constexpr int kMostBinGap = 127;

/// Peaks of these ranks make keys. The weaker ones serve only to verify.
constexpr int kKeyedRanks = 4;

constexpr bool can_pair(int bin_gap, Frames delta) {
  const int gap = bin_gap < 0 ? -bin_gap : bin_gap;
  return gap >= kLeastBinGap && gap <= kMostBinGap && delta >= kLeastDelta && delta <= kMostDelta;
}

constexpr Key make_key(int first_bin, int second_bin, Frames delta) {
  return static_cast<Key>(first_bin << 12 | (second_bin - first_bin + 128) << 4 |
                          (delta - kLeastDelta) / kDeltaStep);
}

struct Pair {
  Peak first;
  Peak second;

  [[nodiscard]] Key key() const { return make_key(first.bin, second.bin, second.time - first.time); }
};

/// Pairs each keyed peak with the strongest that may follow it, the nearer first among equals:
/// `fan_out` of them on average.
std::vector<Pair> pair_peaks(std::span<const Peak> peaks, int fan_out);

}  // namespace earmark
