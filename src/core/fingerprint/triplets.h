#pragma once

// Three peaks make a key that holds at any speed. Its shape is the ratios of their frequencies and of their
// times, which no change of tempo or pitch alters. Its size then tells what the change was.

#include <array>
#include <span>
#include <vector>

#include "core/fingerprint/parameters.h"
#include "core/fingerprint/peak.h"

namespace earmark {

/// Scattered by a multiplication that loses nothing.
using Shape = uint32_t;
constexpr unsigned kShapeBits = 17;
constexpr Shape kShapes = 1U << kShapeBits;

/// shape : the highest bin : the span in time, in 17 + 9 + 4 bits. So one shape's keys lie side by side.
using TripletKey = uint32_t;
constexpr unsigned kSpanBits = 4;
constexpr unsigned kSizeBits = 9 + kSpanBits;
constexpr unsigned kTripletKeyBits = kShapeBits + kSizeBits;

constexpr int top_bin_of(TripletKey key) { return static_cast<int>(key % (1U << kSizeBits) >> kSpanBits); }
constexpr Frames span_of(TripletKey key) {
  return kLeastSpan + static_cast<Frames>(key % (1U << kSpanBits)) * kSpanStep + kSpanStep / 2;
}

/// The steps of a frequency above bin 1. The difference of two is a gap.
float steps_above(float bin);

/// The order and spacing of the times of the lowest, middle and highest peak, in steps round a circle. Two
/// peaks that swap places move it only a little. They are not all at one time.
float turn_of(const std::array<Frames, 3>& times);

constexpr bool is_gap(int steps) { return steps >= kLeastGapSteps && steps < kLeastGapSteps + kGapSteps; }

/// Each gap `is_gap`, and `turn` is not negative.
constexpr Shape make_shape(int low_gap, int high_gap, int turn) {
  static_assert(kGapSteps * kGapSteps * kTurnSteps <= kShapes);
  constexpr uint32_t kGoldenRatio = 81007;  // 2^17 / φ, odd
  const int plain =
      ((low_gap - kLeastGapSteps) * kGapSteps + high_gap - kLeastGapSteps) * kTurnSteps + turn % kTurnSteps;
  return static_cast<Shape>(plain) * kGoldenRatio % kShapes;
}

struct Triplet {
  TripletKey key = 0;
  Frames time = 0;  ///< of its first peak
};

/// Among the kPeaksAGrade strongest a second, a peak has grade 0, and so on. `density` is that of all.
constexpr size_t triplet_grade(const Peak& peak, int density) {
  return peak.rank == 0 ? 0 : static_cast<size_t>(((peak.rank + 1) * density - 1) / (kRanks * kPeaksAGrade));
}

/// Joins each strong peak with pairs of the strongest that follow it: about 55 triplets a second.
std::vector<Triplet> triplets_of(std::span<const Peak> peaks, int density);

}  // namespace earmark
