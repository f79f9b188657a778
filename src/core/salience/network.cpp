#include "core/salience/network.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/salience/layer.h"
#include "core/salience/network_input.h"

namespace earmark {
namespace {

constexpr size_t kFineUnits = 16;
constexpr size_t kCoarseUnits = 32;
/// A coarse point stands for this many fine ones.
constexpr int kPooledSteps = 2;
constexpr size_t kPooledBins = 4;
constexpr size_t kCoarseBins = kScannedBins / kPooledBins;
constexpr size_t kFineStride = FeatureMap::stride(kScannedBins);
constexpr size_t kCoarseStride = FeatureMap::stride(kCoarseBins);

/// How many steps a layer with this spacing reads at once.
constexpr int span_of(int spacing) { return 2 * spacing + 1; }

constexpr Quantisation kInputQuantisation{1.0F / 16, Quantisation::kMiddle};
/// The sum of fine and coarse units is seldom far below 0.
constexpr uint8_t kJoinedZero = 64;

uint8_t byte_of(int value) { return static_cast<uint8_t>(std::clamp(value, 0, UINT8_MAX)); }

FeatureMap input_map(NetworkInput& features, int kept) {
  return {features.steps(),
          NetworkInput::kCount,
          kScannedBins,
          kInputQuantisation,
          kept,
          [&features](int step, Quad* out) {
            std::array<float, NetworkInput::kCount * kScannedBins> values;
            features.write(step, values.data(), kScannedBins);
            vectorised([&values, out] {
              for (size_t row = 0; row < NetworkInput::kCount / kQuadUnits; ++row) {
                for (size_t i = 0; i < kScannedBins; ++i) {
                  const auto coded = [&](size_t unit) {
                    const float feature = values[(kQuadUnits * row + unit) * kScannedBins + i];
                    const float raised =
                        feature / kInputQuantisation.level + (kInputQuantisation.zero + 0.5F);
                    return static_cast<Quad>(std::clamp(static_cast<int>(raised), 0, UINT8_MAX));
                  };
                  out[row * kFineStride + i] = quad_of(coded(0), coded(1), coded(2), coded(3));
                }
              }
            });
          }};
}

FeatureMap pooled(FeatureMap& fine, int kept) {
  const int steps = (fine.steps() + kPooledSteps - 1) / kPooledSteps;
  return {steps, kFineUnits, kCoarseBins, fine.quantisation(), kept, [&fine](int step, Quad* out) {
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
FeatureMap joined(FeatureMap& fine, FeatureMap& coarse, int kept) {
  const Quantisation quantisation{fine.quantisation().level, kJoinedZero};
  return {fine.steps(), kFineUnits, kScannedBins, quantisation, kept, [&fine, &coarse](int step, Quad* out) {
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
                  sums[i] = byte_of(nears[i] + wides[i] - Quantisation::kMiddle + kJoinedZero);
              }
            });
          }};
}

/// The head's units are the grades of a step's first frame, and then those of its second. Its level is that
/// of the odds.
SalienceFrame odds_in(const Quad* head, Frames frame) {
  constexpr auto kLeast = static_cast<int8_t>(kLeastNats * kStepsANat);
  constexpr auto kMost = static_cast<int8_t>(kMostNats * kStepsANat);
  SalienceFrame odds;
  vectorised([=, &odds] {
    for (size_t grade = 0; grade < kGrades; ++grade) {
      const size_t unit = static_cast<size_t>(frame) * kGrades + grade;
      const Quad* const quads = head + unit / kQuadUnits * kFineStride;
      int8_t* const steps = &odds.steps[grade][kLowestBin];
      for (size_t i = 0; i < kScannedBins; ++i)
        steps[i] =
            std::clamp(static_cast<int8_t>(byte_in(quads[i], unit) - Quantisation::kMiddle), kLeast, kMost);
    }
  });
  return odds;
}

struct Opened {
  Weights layers;
  std::span<const float> log_rates;
};

Opened opened() {
  constexpr int kVersion = 1;
  Weights weights(salience_weights(), "salience", kVersion);
  weights.expect("point", NetworkInput::kFeatures);
  const std::span<const float> log_rates = weights.take("rates", {kGrades, kScannedBins});
  return {weights, log_rates};
}

}  // namespace

std::vector<SalienceFrame> salience(const Sound& sound) {
  using enum LayerShape::Ending;
  constexpr int kCoarseLead = kPooledSteps * (1 + 2 + 4 + 8 + 1);
  Weights weights = opened().layers;
  NetworkInput features(sound);
  FeatureMap input = input_map(features, span_of(1));
  FeatureMap stem = convolve(input, {kFineUnits, 3, 5, 1, 1, rectified}, weights, span_of(2));
  FeatureMap early = convolve(stem, {kFineUnits, 3, 3, 2}, weights, kCoarseLead + 1);

  FeatureMap pool = pooled(early, span_of(1));
  FeatureMap down = convolve(pool, {kCoarseUnits, 3, 3, 1, 1, rectified}, weights, span_of(2));
  FeatureMap wide = convolve(down, {kCoarseUnits, 3, 3, 2, 2}, weights, span_of(4));
  FeatureMap wider = convolve(wide, {kCoarseUnits, 3, 3, 4, 5}, weights, span_of(8));
  FeatureMap widest = convolve(wider, {kCoarseUnits, 3, 3, 8, 13}, weights, 1);
  FeatureMap up = convolve(widest, {kFineUnits, 1, 1, 1, 1, plain}, weights, 1);

  FeatureMap join = joined(early, up, span_of(4));
  FeatureMap first = convolve(join, {kFineUnits, 3, 3, 4}, weights, span_of(8));
  FeatureMap second = convolve(first, {kFineUnits, 3, 3, 8}, weights, span_of(2));
  FeatureMap third = convolve(second, {kFineUnits, 3, 3, 2}, weights, span_of(1));
  FeatureMap fourth = convolve(third, {kFineUnits, 3, 3, 1}, weights, 1);
  FeatureMap head = convolve(fourth, {kFramesAStep * kGrades, 1, 1, 1, 1, plain}, weights, 1);
  weights.finish();

  std::vector<SalienceFrame> rows;
  rows.reserve(sound.spectra.size());
  for (Frames time = 0; time < sound.frames(); ++time) {
    rows.push_back(sound.spectra[static_cast<size_t>(time)].silent()
                       ? SalienceFrame::flat(kSilenceNats)
                       : odds_in(head.at(time / kFramesAStep), time % kFramesAStep));
  }
  return rows;
}

const std::array<Row, kGrades>& peak_rates() {
  static const auto rates = [] {
    const std::span<const float> logs = opened().log_rates;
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
