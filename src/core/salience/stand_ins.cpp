#include "core/salience/stand_ins.h"

#include "core/base/simd.h"

namespace earmark {

std::vector<SalienceFrame> peak_salience(std::span<const Peak> peaks, Frames frames, float far_nats) {
  // By distance in frames and in grades: a vector of steps, from the lowest bin that is raised.
  using Patch = std::array<int8_t, 16>;
  static_assert(kHighestBin + sizeof(Patch) <= kBins);
  static constexpr auto kPatches = [&] {
    std::array<std::array<Patch, kGrades>, kPeakFrames + 1> patches{};
    for (size_t time = 0; time <= kPeakFrames; ++time) {
      for (size_t grades = 0; grades < kGrades; ++grades) {
        Patch& patch = patches[time][grades];
        patch.fill(INT8_MIN);
        for (size_t bins = 0; bins <= kPeakBins; ++bins)
          patch[kPeakBins - bins] = patch[kPeakBins + bins] = static_cast<int8_t>(
              (kNearPeakNats[bins][time] - kGradePenalty * static_cast<float>(grades)) * kStepsANat);
      }
    }
    return patches;
  }();
  std::vector<SalienceFrame> rows(static_cast<size_t>(frames), SalienceFrame::flat(far_nats));
  vectorised([peaks, frames, first = rows.data()] {
    for (const Peak peak : peaks) {
      const auto own_grade = static_cast<int>(grade_of(peak));
      const Frames last = std::min(peak.time + kPeakFrames, frames - 1);
      for (Frames time = std::max(peak.time - kPeakFrames, 0); time <= last; ++time) {
        for (int grade = 0; grade < int{kGrades}; ++grade) {
          int8_t* const steps = &first[time].steps[grade][peak.bin - kPeakBins];
          const Patch patch = kPatches[std::abs(time - peak.time)][std::abs(grade - own_grade)];
#pragma GCC unroll 1
          for (size_t i = 0; i < patch.size(); ++i) steps[i] = larger(steps[i], patch[i]);
        }
      }
    }
  });
  return rows;
}

std::vector<SalienceFrame> maxima_salience(std::span<const Peak> maxima, Frames frames) {
  std::vector<SalienceFrame> rows(static_cast<size_t>(frames), SalienceFrame::flat(kFarFromMaximaNats));
  for (const Peak& peak : maxima) {
    for (Frames time = std::max(peak.time - 2, 0); time <= std::min(peak.time + 2, frames - 1); ++time) {
      for (auto& row : rows[static_cast<size_t>(time)].steps)
        row[peak.bin] = static_cast<int8_t>(kNearMaximumNats[std::abs(time - peak.time)] * kStepsANat);
    }
  }
  return rows;
}

}  // namespace earmark
