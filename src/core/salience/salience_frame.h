#pragma once

#include <bit>
#include <numbers>

#include "core/fingerprint/peak.h"
#include "core/salience/parameters.h"

namespace earmark {

/// Strong peaks look different from weak ones, and outlast more noise, so peaks are heard in three grades.
constexpr size_t kGrades = 3;
constexpr size_t grade_of(const Peak& peak) { return std::min<size_t>(peak.rank / 2, kGrades - 1); }

/// Log odds are kept in bytes, in steps of a tenth.
constexpr float kStepsANat = 10;

/// One frame of salience. For each grade and bin: the log of how much likelier the song is to have such a
/// peak there, now that the clip has been heard.
struct SalienceFrame {
  std::array<std::array<int8_t, kBins>, kGrades> steps{};

  [[nodiscard]] float nats(const Peak& peak) const { return steps[grade_of(peak)][peak.bin] / kStepsANat; }

  /// The same everywhere.
  static SalienceFrame flat(float nats) {
    SalienceFrame odds;
    for (auto& row : odds.steps) row.fill(static_cast<int8_t>(nats * kStepsANat));
    return odds;
  }
};

/// The odds for so many steps, to within 4 %, in a form that vectorises.
inline float odds_of(int8_t steps) {
  constexpr auto kBitsAStep = static_cast<int32_t>((1 << 23) * std::numbers::log2e / kStepsANat);
  constexpr int32_t kOne =
      0x3F800000 - 470'000;  // less the mean error of a straight line between powers of 2
  return std::bit_cast<float>(kOne + steps * kBitsAStep);
}

}  // namespace earmark
