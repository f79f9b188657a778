#include "hear/ear.h"

#include <cmath>

#include "hear/cues.h"
#include "hear/layer.h"
#include "support/simd.h"

namespace earmark {
namespace {

constexpr size_t kFineUnits = 16;
constexpr size_t kCoarseUnits = 32;
/// A coarse point stands for this many fine ones.
constexpr int kPooledSteps = 2;
constexpr size_t kPooledBins = 4;
constexpr size_t kCoarseBins = kScannedBins / kPooledBins;
constexpr size_t kFineStride = Sheet::stride(kScannedBins);
constexpr size_t kCoarseStride = Sheet::stride(kCoarseBins);
/// Digital silence denies every peak, but gently: a song may have a rest.
constexpr float kSilenceNats = -2;

/// How many steps a layer with this spacing reads at once.
constexpr int span_of(int spacing) { return 2 * spacing + 1; }

constexpr Coding kCueCoding{1.0F / 16, Coding::kMiddle};
/// The sum of fine and coarse units is seldom far below 0.
constexpr uint8_t kJoinedZero = 64;

/// A row of twins. Kernels work on copies, which the compiler knows to be apart.
using Twins = std::array<Twin, kScannedBins>;

Twins copy_of(const Twin* row) {
  Twins twins;
  std::copy_n(row, twins.size(), twins.begin());
  return twins;
}

uint8_t byte_of(int value) { return static_cast<uint8_t>(std::clamp(value, 0, UINT8_MAX)); }

Sheet cues_in(Cues& cues, int kept) {
  return {cues.steps(), Cues::kCount, kScannedBins, kCueCoding, kept, [&cues](int step, Twin* out) {
            std::array<float, Cues::kCount * kScannedBins> values;
            cues.write(step, values.data(), kScannedBins);
            vectorised([&] {
              const auto coded = [](float cue) {
                const float raised = cue / kCueCoding.level + (kCueCoding.zero + 0.5F);
                return byte_of(static_cast<int>(raised));
              };
              for (size_t row = 0; row < Cues::kCount / 2; ++row) {
                const float* const both = &values[2 * row * kScannedBins];
                Twins twins;
                for (size_t i = 0; i < kScannedBins; ++i) {
                  twins[i][0] = coded(both[i]);
                  twins[i][1] = coded(both[kScannedBins + i]);
                }
                std::ranges::copy(twins, out + row * kFineStride);
              }
            });
          }};
}

Sheet pooled(Sheet& fine, int kept) {
  const int steps = (fine.steps() + kPooledSteps - 1) / kPooledSteps;
  return {steps, kFineUnits, kCoarseBins, fine.coding(), kept, [&fine](int step, Twin* out) {
            const Twin* const one = fine.at(kPooledSteps * step);
            const Twin* const other = fine.at(std::min(kPooledSteps * step + 1, fine.steps() - 1));
            vectorised([=] {
              constexpr size_t kPoints = kPooledSteps * kPooledBins;
              for (size_t row = 0; row < kFineUnits / 2; ++row) {
                const Twins first = copy_of(one + row * kFineStride);
                const Twins second = copy_of(other + row * kFineStride);
                std::array<Twin, kCoarseBins> means;
                for (size_t i = 0; i < kCoarseBins; ++i) {
                  for (size_t half = 0; half < 2; ++half) {
                    uint16_t sum = kPoints / 2;
                    for (size_t j = 0; j < kPooledBins; ++j)
                      sum += first[kPooledBins * i + j][half] + second[kPooledBins * i + j][half];
                    means[i][half] = static_cast<uint8_t>(sum / kPoints);
                  }
                }
                std::ranges::copy(means, out + row * kCoarseStride);
              }
            });
          }};
}

/// The two have the same level.
Sheet joined(Sheet& fine, Sheet& coarse, int kept) {
  const Coding coding{fine.coding().level, kJoinedZero};
  return {fine.steps(), kFineUnits, kScannedBins, coding, kept, [&fine, &coarse](int step, Twin* out) {
            const Twin* const wide = coarse.at(step / kPooledSteps);
            const Twin* const near = fine.at(step);
            vectorised([=] {
              for (size_t row = 0; row < kFineUnits / 2; ++row) {
                Twins spread;
                for (size_t i = 0; i < kCoarseBins; ++i)
                  std::fill_n(&spread[kPooledBins * i], kPooledBins, wide[row * kCoarseStride + i]);
                Twins sums = copy_of(near + row * kFineStride);
                for (size_t i = 0; i < kScannedBins; ++i) {
                  for (size_t half = 0; half < 2; ++half)
                    sums[i][half] = byte_of(sums[i][half] + spread[i][half] - Coding::kMiddle + kJoinedZero);
                }
                std::ranges::copy(sums, out + row * kFineStride);
              }
            });
          }};
}

/// The head's units are the grades of a step's first frame, and then those of its second. Its level is that
/// of the odds.
Odds odds_in(const Twin* head, Frames frame) {
  constexpr auto kLeast = static_cast<int8_t>(kLeastNats * kStepsANat);
  constexpr auto kMost = static_cast<int8_t>(kMostNats * kStepsANat);
  Odds odds;
  vectorised([&] {
    for (size_t grade = 0; grade < kGrades; ++grade) {
      const size_t unit = static_cast<size_t>(frame) * kGrades + grade;
      const Twins twins = copy_of(head + unit / 2 * kFineStride);
      std::array<std::array<int8_t, kScannedBins>, 2> steps;
      for (size_t i = 0; i < kScannedBins; ++i) {
        for (size_t half = 0; half < 2; ++half)
          steps[half][i] = std::clamp(static_cast<int8_t>(twins[i][half] - Coding::kMiddle), kLeast, kMost);
      }
      std::ranges::copy(steps[unit % 2], &odds.steps[grade][kLowestBin]);
    }
  });
  return odds;
}

}  // namespace

std::vector<Odds> salience(const Sound& sound) {
  using enum LayerShape::Ending;
  constexpr int kCoarseLead = kPooledSteps * (1 + 2 + 4 + 8 + 1);
  std::span<const float> weights = ear_weights();
  Cues cues(sound);
  Sheet input = cues_in(cues, span_of(1));
  Sheet stem = convolve(input, {kFineUnits, 3, 5, 1, 1, rectified}, weights, span_of(2));
  Sheet early = convolve(stem, {kFineUnits, 3, 3, 2}, weights, kCoarseLead + 1);

  Sheet pool = pooled(early, span_of(1));
  Sheet down = convolve(pool, {kCoarseUnits, 3, 3, 1, 1, rectified}, weights, span_of(2));
  Sheet wide = convolve(down, {kCoarseUnits, 3, 3, 2, 2}, weights, span_of(4));
  Sheet wider = convolve(wide, {kCoarseUnits, 3, 3, 4, 5}, weights, span_of(8));
  Sheet widest = convolve(wider, {kCoarseUnits, 3, 3, 8, 13}, weights, 1);
  Sheet up = convolve(widest, {kFineUnits, 1, 1, 1, 1, plain}, weights, 1);

  Sheet join = joined(early, up, span_of(4));
  Sheet first = convolve(join, {kFineUnits, 3, 3, 4}, weights, span_of(8));
  Sheet second = convolve(first, {kFineUnits, 3, 3, 8}, weights, span_of(2));
  Sheet third = convolve(second, {kFineUnits, 3, 3, 2}, weights, span_of(1));
  Sheet fourth = convolve(third, {kFineUnits, 3, 3, 1}, weights, 1);
  Sheet head = convolve(fourth, {kFramesAStep * kGrades, 1, 1, 1, 1, plain}, weights, 1);

  std::vector<Odds> rows;
  rows.reserve(sound.spectra.size());
  for (Frames time = 0; time < sound.frames(); ++time) {
    rows.push_back(sound.spectra[static_cast<size_t>(time)].silent()
                       ? Odds::flat(kSilenceNats)
                       : odds_in(head.at(time / kFramesAStep), time % kFramesAStep));
  }
  return rows;
}

std::vector<Odds> plain_salience(std::span<const Peak> peaks, Frames frames, float far_nats) {
  // By distance in bins and in frames.
  constexpr std::array<std::array<float, kPlainFrames + 1>, kPlainBins + 1> kNearNats{
      {{4.5F, 4, 2.5F, 1}, {2.5F, 2, 1, 0}}};
  constexpr float kGradeToll = 0.5F;
  // Then by distance in grades.
  static constexpr auto kNearSteps = [&] {
    std::array<std::array<std::array<int8_t, kGrades>, kPlainFrames + 1>, kPlainBins + 1> steps{};
    for (size_t bins = 0; bins <= kPlainBins; ++bins) {
      for (size_t time = 0; time <= kPlainFrames; ++time) {
        for (size_t grades = 0; grades < kGrades; ++grades)
          steps[bins][time][grades] = static_cast<int8_t>(
              (kNearNats[bins][time] - kGradeToll * static_cast<float>(grades)) * kStepsANat);
      }
    }
    return steps;
  }();
  std::vector<Odds> rows(static_cast<size_t>(frames), Odds::flat(far_nats));
  for (const Peak peak : peaks) {
    const auto own_grade = static_cast<int>(grade_of(peak));
    const Frames last = std::min(peak.time + kPlainFrames, frames - 1);
    for (Frames time = std::max(peak.time - kPlainFrames, 0); time <= last; ++time) {
      for (int grade = 0; grade < int{kGrades}; ++grade) {
        int8_t* const steps = &rows[static_cast<size_t>(time)].steps[grade][peak.bin];
        for (int off = -kPlainBins; off <= kPlainBins; ++off)
          steps[off] = larger(
              steps[off], kNearSteps[std::abs(off)][std::abs(time - peak.time)][std::abs(grade - own_grade)]);
      }
    }
  }
  return rows;
}

std::vector<Odds> faint_salience(std::span<const Peak> maxima, Frames frames) {
  // By distance in frames. One point in thirty is within a frame of a maximum by chance.
  constexpr std::array<float, 3> kNearNats{2.2F, 1.6F, 0.4F};
  constexpr float kFaintFarNats = -0.45F;
  std::vector<Odds> rows(static_cast<size_t>(frames), Odds::flat(kFaintFarNats));
  for (const Peak& peak : maxima) {
    for (Frames time = std::max(peak.time - 2, 0); time <= std::min(peak.time + 2, frames - 1); ++time) {
      for (auto& row : rows[static_cast<size_t>(time)].steps)
        row[peak.bin] = static_cast<int8_t>(kNearNats[std::abs(time - peak.time)] * kStepsANat);
    }
  }
  return rows;
}

const std::array<Row, kGrades>& peak_rates() {
  static const auto rates = [] {
    const std::span<const float> logs = ear_weights().last(kGrades * kScannedBins);
    std::array<Row, kGrades> values{};
    for (size_t grade = 0; grade < kGrades; ++grade) {
      for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin)
        values[grade][bin] = std::exp(logs[grade * kScannedBins + bin - kLowestBin]);
    }
    return values;
  }();
  return rates;
}

}  // namespace earmark
