#include "core/salience/salience_map.h"

#include <cmath>
#include <cstring>

#include "core/base/simd.h"
#include "core/fingerprint/transform.h"
#include "core/salience/network.h"

namespace earmark {
namespace {

static_assert(kHighestBin < kScannedBins);

constexpr auto kFarSteps = static_cast<int8_t>(kFarNats * kStepsANat);

float sum_of(const Row& row) { return mean_of(row) * kBins; }

constexpr size_t kSide = 16;
using Tile = std::array<int8_t, kSide * kSide>;
static_assert(kScannedBins % kSide == 0 && kSide <= SalienceMap::kMargin);

/// Swaps rows and columns. Each riffle of the two halves turns the eight bits of a place round by one.
void turn(Tile& tile) {
  constexpr size_t kHalf = kSide * kSide / 2;
  for (int bit = 0; bit < std::countr_zero(kSide); ++bit) {
    const Tile before = tile;
    for (size_t i = 0; i < kHalf; ++i) {
      tile[2 * i] = before[i];
      tile[2 * i + 1] = before[kHalf + i];
    }
  }
}

}  // namespace

/// Over the frames, for each bin of one grade.
struct SalienceMap::Sums {
  Row nats{};
  Row squares{};
  Row odds{};
  Row weighted{};  ///< the nats, by their odds
};

SalienceMap::SalienceMap(size_t frames)
    : frames_(static_cast<Frames>(frames)),
      stride_(frames + size_t{2} * kMargin),
      values_(kGrades * kScannedBins * stride_) {}

SalienceMap::SalienceMap(std::span<const SalienceFrame> rows) : SalienceMap(rows.size()) {
  for (size_t grade = 0; grade < kGrades; ++grade) {
    const Steps mean_steps = settle(measure(rows, grade), grade);
    vectorised([&] {
      for (size_t first = 0; first < rows.size(); first += kSide) {
        const size_t frames = std::min(kSide, rows.size() - first);
        for (size_t low = 0; low < kScannedBins; low += kSide) {
          Tile tile{};
          for (size_t time = 0; time < frames; ++time) {
            const int8_t* const steps = &rows[first + time].steps[grade][low];
#pragma GCC unroll 1
            for (size_t bin = 0; bin < kSide; ++bin)
              tile[time * kSide + bin] = static_cast<int8_t>(steps[bin] - mean_steps[low + bin]);
          }
          turn(tile);
          int8_t* const out = &values_[place_of(grade, low, static_cast<Frames>(first))];
          for (size_t bin = low == 0 ? kLowestBin : 0; bin < kSide && low + bin <= kHighestBin; ++bin)
            std::memcpy(out + bin * stride_, &tile[bin * kSide], kSide);
        }
      }
    });
  }
}

SalienceMap::SalienceMap(std::span<const SalienceFrame> rows, std::span<const Peak> peaks)
    : SalienceMap(rows.size()) {
  for (size_t grade = 0; grade < kGrades; ++grade) {
    const Steps mean_steps = settle(raise_around(peaks, rows, grade), grade);
    vectorised([&] {
      for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
        const auto floor = static_cast<int8_t>(kFarSteps - mean_steps[bin]);
        for (int8_t& value : std::span(&values_[place_of(grade, bin, 0)], rows.size()))
          value = static_cast<int8_t>(value + floor);
      }
    });
  }
}

/// Starts from rows that are flat, and corrects the sums where they are not. Leaves in `values_` by how much.
SalienceMap::Sums SalienceMap::raise_around(std::span<const Peak> peaks, std::span<const SalienceFrame> rows,
                                            size_t grade) {
  const Row& rates = peak_rates()[grade];
  const auto moments = [](int8_t steps) {
    const float nats = steps * (1 / kStepsANat);
    return Expectation{odds_of(steps), odds_of(steps) * nats, odds_of(steps) * nats * nats};
  };
  const Expectation far = moments(kFarSteps);
  const float rate = sum_of(rates);
  by_frame_[grade].assign(rows.size(), {rate * far.peaks, rate * far.nats, rate * far.squares});
  const auto frames = static_cast<float>(frames_);
  Sums sums;
  sums.nats.fill(frames * kFarNats);
  sums.squares.fill(frames * kFarNats * kFarNats);
  sums.odds.fill(frames * far.peaks);
  sums.weighted.fill(frames * far.nats);
  for (const Peak& peak : peaks) {
    for (int bin = std::max(peak.bin - kPeakBins, kLowestBin);
         bin <= std::min(peak.bin + kPeakBins, kHighestBin); ++bin) {
      int8_t* const rises = &values_[place_of(grade, static_cast<size_t>(bin), 0)];
      for (Frames time = std::max(peak.time - kPeakFrames, 0);
           time <= std::min(peak.time + kPeakFrames, frames_ - 1); ++time) {
        if (rises[time] != 0) continue;  // it is near another peak too
        const int8_t steps = rows[static_cast<size_t>(time)].steps[grade][bin];
        rises[time] = static_cast<int8_t>(steps - kFarSteps);
        const float nats = steps * (1 / kStepsANat);
        const Expectation near = moments(steps);
        sums.nats[bin] += nats - kFarNats;
        sums.squares[bin] += nats * nats - kFarNats * kFarNats;
        sums.odds[bin] += near.peaks - far.peaks;
        sums.weighted[bin] += near.nats - far.nats;
        Expectation& frame = by_frame_[grade][static_cast<size_t>(time)];
        frame.peaks += rates[bin] * (near.peaks - far.peaks);
        frame.nats += rates[bin] * (near.nats - far.nats);
        frame.squares += rates[bin] * (near.squares - far.squares);
      }
    }
  }
  return sums;
}

SalienceMap::Sums SalienceMap::measure(std::span<const SalienceFrame> rows, size_t grade) {
  const Row& rates = peak_rates()[grade];
  by_frame_[grade].resize(rows.size());
  Sums sums;
  vectorised([&] {
    for (size_t time = 0; time < rows.size(); ++time) {
      const std::array<int8_t, kBins> steps = rows[time].steps[grade];
      std::array<Row, 3> expected;
      for (size_t bin = 0; bin < kBins; ++bin) {
        const float nats = steps[bin] * (1 / kStepsANat);
        const float odds = odds_of(steps[bin]);
        sums.nats[bin] += nats;
        sums.squares[bin] += nats * nats;
        sums.odds[bin] += odds;
        sums.weighted[bin] += odds * nats;
        expected[0][bin] = rates[bin] * odds;
        expected[1][bin] = rates[bin] * odds * nats;
        expected[2][bin] = rates[bin] * odds * nats * nats;
      }
      by_frame_[grade][time] = {sum_of(expected[0]), sum_of(expected[1]), sum_of(expected[2])};
    }
  });
  return sums;
}

/// Sets the grade's variances and expectations, and returns the whole steps to take from each bin.
SalienceMap::Steps SalienceMap::settle(const Sums& sums, size_t grade) {
  Row& variances = variances_[grade];
  Steps means{};
  const float share = 1 / static_cast<float>(frames_);
  for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
    const float mean = share * sums.nats[bin];
    means[bin] = static_cast<int8_t>(std::round(kMeanShare * mean * kStepsANat));
    variances[bin] = share * sums.squares[bin] - mean * mean;
    expectations_[grade][bin] = sums.weighted[bin] / sums.odds[bin] - means[bin] / kStepsANat;
  }
  // One bin of a short clip is too small a sample, so each variance leans on the common one.
  const float common = sum_of(variances) / kScannedBins;
  constexpr float kLeastVariance = 0.01F;
  for (float& variance : variances) variance = (variance + common) / 2 + kLeastVariance;
  return means;
}

SalienceMap::Expectation SalienceMap::expectation(size_t grade, Frames begin, Frames end) const {
  Expectation sum;
  for (Frames time = begin; time < end; ++time) {
    const Expectation& frame = by_frame_[grade][static_cast<size_t>(time)];
    sum = {sum.peaks + frame.peaks, sum.nats + frame.nats, sum.squares + frame.squares};
  }
  return sum;
}

}  // namespace earmark
