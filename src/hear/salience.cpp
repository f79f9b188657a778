#include "hear/salience.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "hear/salience_weights.h"
#include "support/simd.h"

namespace earmark {
namespace {

/// The spectrogram is smooth in time, so the network runs on every second frame.
constexpr Frames kStride = 2;

float clamped(float value, float least, float most) { return -larger(-larger(value, least), -most); }

template <class Value>
Row mean_over_time(size_t frames, Value value) {
  Row mean{};
  for (size_t time = 0; time < frames; ++time) {
    for (size_t bin = 0; bin < kBins; ++bin) mean[bin] += value(time, bin);
  }
  for (float& sum : mean) sum /= static_cast<float>(frames);
  return mean;
}

/// The mean over the 16 bins around each scanned bin.
Row blurred(const Row& row) {
  Row fours{};
  Row result{};
  for (size_t bin = 0; bin < kScannedBins + 16; ++bin)
    fours[bin] = row[bin] + row[bin + 1] + row[bin + 2] + row[bin + 3];
  for (size_t bin = kLowestBin; bin < kLowestBin + kScannedBins; ++bin) {
    result[bin] = (fours[bin - 8] + fours[bin - 4] + fours[bin] + fours[bin + 4]) / 16;
  }
  return result;
}

template <size_t kLanes>
struct Lanes {
  using Vector [[gnu::vector_size(4 * kLanes)]] = float;
};

/// One layer for 2 × kLanes bins at once. `input(i)` points at their values of input i.
template <size_t kLanes, size_t kInputs, size_t kOutputs, class Input>
void apply_layer(const std::array<float, (kInputs + 1) * kOutputs>& weights, Input input, float floor,
                 float* out) {
  using Vector = typename Lanes<kLanes>::Vector;
  constexpr size_t kGroup = std::min<size_t>(kOutputs, kLanes / 2);  // as many sums as fit in registers
  for (size_t first = 0; first < kOutputs; first += kGroup) {
    Vector sums[kGroup][2];  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
#pragma GCC unroll 8
    for (size_t j = 0; j < kGroup; ++j)
      sums[j][0] = sums[j][1] = Vector{} + weights[kInputs * kOutputs + first + j];
    for (size_t i = 0; i < kInputs; ++i) {
      Vector low;
      Vector high;
      std::memcpy(&low, input(i), sizeof low);
      std::memcpy(&high, input(i) + kLanes, sizeof high);
#pragma GCC unroll 8
      for (size_t j = 0; j < kGroup; ++j) {
        sums[j][0] += low * weights[i * kOutputs + first + j];
        sums[j][1] += high * weights[i * kOutputs + first + j];
      }
    }
#pragma GCC unroll 16
    for (size_t k = 0; k < 2 * kGroup; ++k) {
      const Vector sum = sums[k / 2][k % 2];
      const Vector value = sum > floor ? sum : Vector{} + floor;
      std::memcpy(out + (2 * first + k) * kLanes, &value, sizeof value);
    }
  }
}

template <size_t kLanes>
void apply_network(const std::array<const float*, SalienceInputs::kCount>& inputs, Row& out) {
  constexpr size_t kWidth = 2 * kLanes;
  constexpr float kLeastSalience = -4;  // one missing peak must not outweigh many that are there
  alignas(64) std::array<float, kFirstUnits * kWidth> first;
  alignas(64) std::array<float, kSecondUnits * kWidth> second;
  for (size_t bin = kLowestBin; bin < kLowestBin + kScannedBins; bin += kWidth) {
    apply_layer<kLanes, SalienceInputs::kCount, kFirstUnits>(
        kFirstLayer, [&](size_t i) { return inputs[i] + (bin - kLowestBin); }, 0, first.data());
    apply_layer<kLanes, kFirstUnits, kSecondUnits>(
        kSecondLayer, [&](size_t i) { return &first[i * kWidth]; }, 0, second.data());
    apply_layer<kLanes, kSecondUnits, 1>(
        kLastLayer, [&](size_t i) { return &second[i * kWidth]; }, kLeastSalience, &out[bin]);
  }
}

}  // namespace

SalienceInputs::SalienceInputs(std::span<const Spectrum> spectra)
    : detail_(spectra.size()), envelope_(spectra.size()), texture_(spectra.size()) {
  const size_t frames = spectra.size();
  vectorised([&] {
    const auto envelope = [&](size_t t, size_t bin) {
      return spectra[t].level[bin] - spectra[t].whitened[bin];
    };
    mean_ = mean_over_time(frames, [&](size_t t, size_t bin) { return spectra[t].whitened[bin]; });
    // Stretches of digital silence would drag a plain mean far below the sound.
    Row least;
    least.fill(kSilentLevel);
    for (size_t t = 0; t < frames; ++t) {
      for (size_t bin = 0; bin < kBins; ++bin) least[bin] = larger(least[bin], envelope(t, bin) - 10);
    }
    colour_ =
        mean_over_time(frames, [&](size_t t, size_t bin) { return larger(envelope(t, bin), least[bin]); });
    for (size_t t = 0; t < frames; ++t) {
      Row size;
      for (size_t bin = 0; bin < kBins; ++bin) {
        detail_[t][bin] = clamped(spectra[t].whitened[bin] - mean_[bin], -6, 6);
        envelope_[t][bin] = clamped(envelope(t, bin) - colour_[bin], -8, 8);
        size[bin] = std::abs(detail_[t][bin]);
      }
      texture_[t] = blurred(size);
    }
    spread_ = mean_over_time(frames, [&](size_t t, size_t bin) { return std::abs(detail_[t][bin]); });
    swell_ = mean_over_time(frames, [&](size_t t, size_t bin) { return std::abs(envelope_[t][bin]); });
    flux_ = blurred(mean_over_time(frames, [&](size_t t, size_t bin) {
      return std::abs(detail_[t][bin] - detail_[std::min(t + 8, frames - 1)][bin]);
    }));
  });
  const float loudest = *std::max_element(&colour_[kLowestBin], &colour_[kHighestBin]);
  for (size_t bin = 0; bin < kBins; ++bin) {
    colour_[bin] = std::max(colour_[bin] - loudest, -12.0F);
    height_[bin] = std::log(static_cast<float>(bin + 1));
  }
  length_.fill(std::log(static_cast<float>(frames)));
}

std::array<const float*, SalienceInputs::kCount> SalienceInputs::at(Frames time) {
  constexpr Frames kEdge = 24;
  const auto last = static_cast<Frames>(detail_.size()) - 1;
  since_start_.fill(static_cast<float>(std::min(time, kEdge)) / kEdge);
  until_end_.fill(static_cast<float>(std::min(last - time, kEdge)) / kEdge);

  std::array<const float*, kCount> inputs{};
  size_t count = 0;
  const auto add = [&](const Row& row, std::initializer_list<int> bin_steps) {
    for (const int step : bin_steps) inputs[count++] = &row[kLowestBin + step];
  };
  const auto add_grid = [&](const std::vector<Row>& rows, std::initializer_list<Frames> time_steps,
                            std::initializer_list<int> bin_steps) {
    for (const Frames step : time_steps)
      add(rows[static_cast<size_t>(std::clamp(time + step, 0, last))], bin_steps);
  };
  add_grid(detail_, {0}, {-5, -3, -2, -1, 0, 1, 2, 3, 5});
  add_grid(detail_, {-7, -3, 3, 7}, {-3, -1, 0, 1, 3});
  add_grid(detail_, {-17, -11, 11, 17}, {-1, 0, 1});
  add_grid(detail_, {-48, -36, -25, -5, 5, 25, 36}, {0});
  add_grid(envelope_, {-24, -12, -7, -3, 0, 3, 7, 12, 24}, {0});
  add_grid(texture_, {-8, 0, 8}, {0});
  add_grid(detail_, {-4, 4}, {-2, 2});
  add(mean_, {-3, -2, -1, 0, 1, 2, 3});
  add(spread_, {-2, 0});
  for (const Row* const row : {&colour_, &swell_, &flux_, &height_, &length_, &since_start_, &until_end_})
    add(*row, {0});
  return inputs;
}

std::vector<Row> salience(std::span<const Spectrum> spectra) {
  SalienceInputs inputs(spectra);
  std::vector<Row> rows(spectra.size());
  const Simd widest = simd();
  for (size_t time = 0; time < rows.size(); time += kStride) {
    const auto values = inputs.at(static_cast<Frames>(time));
    vectorised([&] {
      if (widest == Simd::avx512) return apply_network<16>(values, rows[time]);
      if (widest == Simd::avx2) return apply_network<8>(values, rows[time]);
      apply_network<4>(values, rows[time]);
    });
  }
  for (size_t time = 1; time < rows.size(); time += kStride) {
    const Row& next = rows[time + 1 < rows.size() ? time + 1 : time - 1];
    for (size_t bin = 0; bin < kBins; ++bin) rows[time][bin] = (rows[time - 1][bin] + next[bin]) / 2;
  }
  return rows;
}

std::vector<Row> contrast(std::span<const Spectrum> spectra) {
  std::vector<Row> rows(spectra.size());
  vectorised([&] {
    const Row mean =
        mean_over_time(rows.size(), [&](size_t t, size_t bin) { return spectra[t].whitened[bin]; });
    for (size_t t = 0; t < rows.size(); ++t) {
      for (size_t bin = 0; bin < kBins; ++bin)
        rows[t][bin] = clamped(spectra[t].whitened[bin] - mean[bin], -1, 1.5F);
    }
  });
  return rows;
}

}  // namespace earmark
