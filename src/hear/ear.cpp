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

/// Of a value within 16 bits. It is positive when it is cut to a whole number, so adding a half rounds it.
int nearest(float value) { return static_cast<int>(value + 32768.5F) - 32768; }

Sheet cues_in(Cues& cues, int kept) {
  return {cues.steps(), Cues::kCount, kScannedBins, kept, [&cues](int step, Twin* out) {
            std::array<float, Cues::kCount * kScannedBins> values;
            cues.write(step, values.data(), kScannedBins);
            vectorised([&] {
              for (size_t row = 0; row < Cues::kCount / 2; ++row) {
                const float* const both = &values[2 * row * kScannedBins];
                for (size_t i = 0; i < kScannedBins; ++i)
                  out[row * kFineStride + i] =
                      twin_of(nearest(both[i] * kValueScale), nearest(both[kScannedBins + i] * kValueScale));
              }
            });
          }};
}

Sheet pooled(Sheet& fine, int kept) {
  const int steps = (fine.steps() + kPooledSteps - 1) / kPooledSteps;
  return {steps, kFineUnits, kCoarseBins, kept, [&fine](int step, Twin* out) {
            const Twin* const one = fine.at(kPooledSteps * step);
            const Twin* const other = fine.at(std::min(kPooledSteps * step + 1, fine.steps() - 1));
            vectorised([=] {
              for (size_t row = 0; row < kFineUnits / 2; ++row) {
                // The values are rectified, so both of a twin can be added and divided at once.
                std::array<Twin, kScannedBins> eighths;
                for (size_t i = 0; i < kScannedBins; ++i)
                  eighths[i] =
                      (one[row * kFineStride + i] + other[row * kFineStride + i] + twin_of(4, 4)) >> 3U &
                      0x1FFF1FFFU;
                for (size_t i = 0; i < kCoarseBins; ++i)
                  out[row * kCoarseStride + i] =
                      eighths[4 * i] + eighths[4 * i + 1] + eighths[4 * i + 2] + eighths[4 * i + 3];
              }
            });
          }};
}

Sheet joined(Sheet& fine, Sheet& coarse, int kept) {
  return {fine.steps(), kFineUnits, kScannedBins, kept, [&fine, &coarse](int step, Twin* out) {
            const Twin* const wide = coarse.at(step / kPooledSteps);
            const Twin* const near = fine.at(step);
            vectorised([=] {
              for (size_t row = 0; row < kFineUnits / 2; ++row) {
                std::array<Twin, kScannedBins> spread;
                for (size_t i = 0; i < kCoarseBins; ++i)
                  std::fill_n(&spread[kPooledBins * i], kPooledBins, wide[row * kCoarseStride + i]);
                for (size_t i = 0; i < kScannedBins; ++i) {
                  const Twin twin = near[row * kFineStride + i];
                  out[row * kFineStride + i] =
                      twin_of(first_in(twin) + first_in(spread[i]), second_in(twin) + second_in(spread[i]));
                }
              }
            });
          }};
}

/// The head's units are the grades of a step's first frame, and then those of its second.
Odds odds_in(const Twin* head, Frames frame) {
  Odds odds;
  for (size_t grade = 0; grade < kGrades; ++grade) {
    const size_t unit = static_cast<size_t>(frame) * kGrades + grade;
    vectorised([twins = head + unit / 2 * kFineStride, shift = unit % 2 * 16,
                steps = &odds.steps[grade][kLowestBin]] {
      std::array<Twin, kScannedBins> copy;
      std::copy_n(twins, kScannedBins, copy.begin());
      int8_t* const out = steps;
      const auto bits = static_cast<unsigned>(shift);
      for (size_t i = 0; i < kScannedBins; ++i) {
        const float nats = static_cast<float>(first_in(copy[i] >> bits)) * (1.0F / kValueScale);
        out[i] = static_cast<int8_t>(nearest(-larger(-larger(nats, kLeastNats), -kMostNats) * kStepsANat));
      }
    });
  }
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
  constexpr std::array<std::array<float, 4>, 2> kNearNats{{{4.5F, 4, 2.5F, 1}, {2.5F, 2, 1, 0}}};
  constexpr float kGradeToll = 0.5F;
  std::vector<Odds> rows(static_cast<size_t>(frames), Odds::flat(far_nats));
  for (const Peak& peak : peaks) {
    for (Frames time = std::max(peak.time - 3, 0); time <= std::min(peak.time + 3, frames - 1); ++time) {
      for (size_t grade = 0; grade < kGrades; ++grade) {
        const float toll =
            kGradeToll * std::abs(static_cast<float>(grade) - static_cast<float>(grade_of(peak)));
        for (int bin = peak.bin - 1; bin <= peak.bin + 1; ++bin) {
          const float nats = kNearNats[std::abs(bin - peak.bin)][std::abs(time - peak.time)] - toll;
          int8_t& steps = rows[static_cast<size_t>(time)].steps[grade][bin];
          steps = std::max(steps, static_cast<int8_t>(nats * kStepsANat));
        }
      }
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
