#include "core/salience/ear.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/salience/cues.h"
#include "core/salience/layer.h"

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

uint8_t byte_of(int value) { return static_cast<uint8_t>(std::clamp(value, 0, UINT8_MAX)); }

Sheet cues_in(Cues& cues, int kept) {
  return {cues.steps(), Cues::kCount, kScannedBins, kCueCoding, kept, [&cues](int step, Quad* out) {
            std::array<float, Cues::kCount * kScannedBins> values;
            cues.write(step, values.data(), kScannedBins);
            vectorised([&values, out] {
              for (size_t row = 0; row < Cues::kCount / kQuadUnits; ++row) {
                for (size_t i = 0; i < kScannedBins; ++i) {
                  const auto coded = [&](size_t unit) {
                    const float cue = values[(kQuadUnits * row + unit) * kScannedBins + i];
                    const float raised = cue / kCueCoding.level + (kCueCoding.zero + 0.5F);
                    return static_cast<Quad>(std::clamp(static_cast<int>(raised), 0, UINT8_MAX));
                  };
                  out[row * kFineStride + i] = quad_of(coded(0), coded(1), coded(2), coded(3));
                }
              }
            });
          }};
}

Sheet pooled(Sheet& fine, int kept) {
  const int steps = (fine.steps() + kPooledSteps - 1) / kPooledSteps;
  return {steps, kFineUnits, kCoarseBins, fine.coding(), kept, [&fine](int step, Quad* out) {
            const Quad* const one = fine.at(kPooledSteps * step);
            const Quad* const other = fine.at(std::min(kPooledSteps * step + 1, fine.steps() - 1));
            vectorised([=] {
              constexpr Quad kPoints = kPooledSteps * kPooledBins;
              // Every second unit is summed at once, with room for the carries.
              constexpr Quad kEven = quad_of(UINT8_MAX, 0, UINT8_MAX, 0);
              for (size_t row = 0; row < kFineUnits / kQuadUnits; ++row) {
                std::array<Quad, kCoarseBins> means;
                for (size_t i = 0; i < kCoarseBins; ++i) {
                  Quad even = quad_of(kPoints / 2, 0, kPoints / 2, 0);
                  Quad odd = even;
                  for (size_t j = 0; j < kPooledBins; ++j) {
                    const size_t at = row * kFineStride + kPooledBins * i + j;
                    even += (one[at] & kEven) + (other[at] & kEven);
                    odd += (one[at] >> 8 & kEven) + (other[at] >> 8 & kEven);
                  }
                  means[i] = (even / kPoints & kEven) | (odd / kPoints & kEven) << 8;
                }
                std::ranges::copy(means, out + row * kCoarseStride);
              }
            });
          }};
}

/// The two have the same level.
Sheet joined(Sheet& fine, Sheet& coarse, int kept) {
  const Coding coding{fine.coding().level, kJoinedZero};
  return {fine.steps(), kFineUnits, kScannedBins, coding, kept, [&fine, &coarse](int step, Quad* out) {
            const Quad* const wide = coarse.at(step / kPooledSteps);
            const Quad* const near = fine.at(step);
            vectorised([=] {
              for (size_t row = 0; row < kFineUnits / kQuadUnits; ++row) {
                std::array<Quad, kScannedBins> spread;
                for (size_t i = 0; i < kCoarseBins; ++i)
                  std::fill_n(&spread[kPooledBins * i], kPooledBins, wide[row * kCoarseStride + i]);
                const auto* const wides = reinterpret_cast<const uint8_t*>(spread.data());
                const auto* const nears = reinterpret_cast<const uint8_t*>(near + row * kFineStride);
                auto* const sums = reinterpret_cast<uint8_t*>(out + row * kFineStride);
                for (size_t i = 0; i < sizeof spread; ++i)
                  sums[i] = byte_of(nears[i] + wides[i] - Coding::kMiddle + kJoinedZero);
              }
            });
          }};
}

/// The head's units are the grades of a step's first frame, and then those of its second. Its level is that
/// of the odds.
Odds odds_in(const Quad* head, Frames frame) {
  constexpr auto kLeast = static_cast<int8_t>(kLeastNats * kStepsANat);
  constexpr auto kMost = static_cast<int8_t>(kMostNats * kStepsANat);
  Odds odds;
  vectorised([=, &odds] {
    for (size_t grade = 0; grade < kGrades; ++grade) {
      const size_t unit = static_cast<size_t>(frame) * kGrades + grade;
      const Quad* const quads = head + unit / kQuadUnits * kFineStride;
      int8_t* const steps = &odds.steps[grade][kLowestBin];
      for (size_t i = 0; i < kScannedBins; ++i)
        steps[i] = std::clamp(static_cast<int8_t>(byte_in(quads[i], unit) - Coding::kMiddle), kLeast, kMost);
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
  // By distance in frames and in grades: a vector of steps, from the lowest bin that is raised.
  using Patch = std::array<int8_t, 16>;
  static_assert(kHighestBin + sizeof(Patch) <= kBins);
  static constexpr auto kPatches = [&] {
    std::array<std::array<Patch, kGrades>, kPlainFrames + 1> patches{};
    for (size_t time = 0; time <= kPlainFrames; ++time) {
      for (size_t grades = 0; grades < kGrades; ++grades) {
        Patch& patch = patches[time][grades];
        patch.fill(INT8_MIN);
        for (size_t bins = 0; bins <= kPlainBins; ++bins)
          patch[kPlainBins - bins] = patch[kPlainBins + bins] = static_cast<int8_t>(
              (kNearNats[bins][time] - kGradeToll * static_cast<float>(grades)) * kStepsANat);
      }
    }
    return patches;
  }();
  std::vector<Odds> rows(static_cast<size_t>(frames), Odds::flat(far_nats));
  vectorised([peaks, frames, first = rows.data()] {
    for (const Peak peak : peaks) {
      const auto own_grade = static_cast<int>(grade_of(peak));
      const Frames last = std::min(peak.time + kPlainFrames, frames - 1);
      for (Frames time = std::max(peak.time - kPlainFrames, 0); time <= last; ++time) {
        for (int grade = 0; grade < int{kGrades}; ++grade) {
          int8_t* const steps = &first[time].steps[grade][peak.bin - kPlainBins];
          const Patch patch = kPatches[std::abs(time - peak.time)][std::abs(grade - own_grade)];
#pragma GCC unroll 1
          for (size_t i = 0; i < patch.size(); ++i) steps[i] = larger(steps[i], patch[i]);
        }
      }
    }
  });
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
