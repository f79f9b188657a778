#include "core/salience/salient_points.h"

#include <cmath>

#include "core/base/keep_best.h"
#include "core/base/simd.h"
#include "core/fingerprint/flagged_bins.h"
#include "core/salience/network.h"

namespace earmark {
namespace {

constexpr Frames kReach = 2;

/// The last few frames of something, and zeros before the first.
class Ring {
 public:
  Row& operator[](Frames time) { return rows_[static_cast<size_t>(time) % rows_.size()]; }

 private:
  std::array<Row, 8> rows_{};
};

}  // namespace

std::vector<SalientPoint> salient_points_of(std::span<const SalienceFrame> salience) {
  const auto frames = static_cast<Frames>(salience.size());
  const std::array<Row, kGrades>& rates = peak_rates();
  Ring chances;
  Ring near;  // the chance within reach
  std::vector<SalientPoint> points;
  for (Frames ahead = 0; ahead < frames + 2 * kReach; ++ahead) {
    const Frames time = ahead - 2 * kReach;
    std::array<uint8_t, kBins> stands_out;
    vectorised([&] {
      Row row{};
      if (ahead < frames) {
        const SalienceFrame odds = salience[static_cast<size_t>(ahead)];
        for (size_t bin = 0; bin < kBins; ++bin) {
          row[bin] = rates[0][bin] * odds_of(odds.steps[0][bin]) +
                     kSecondGradeShare * rates[1][bin] * odds_of(odds.steps[1][bin]);
        }
      }
      chances[ahead] = row;
      for (size_t bin = 0; bin < kBins; ++bin) {
        row[bin] = 0.5F * (chances[ahead - 4][bin] + chances[ahead][bin]) +
                   0.85F * (chances[ahead - 3][bin] + chances[ahead - 1][bin]) + chances[ahead - 2][bin];
      }
      near[ahead - kReach] = row;
      for (size_t bin = 0; bin < kBins; ++bin) {
        const float before = larger(near[time - 2][bin], near[time - 1][bin]);
        const float after = larger(near[time + 1][bin], near[time + 2][bin]);
        row[bin] = near[time][bin] - larger(larger(before, after), kUsualChance);
      }
      std::array<uint8_t, kBins> flags;
      for (size_t bin = 0; bin < kBins; ++bin) flags[bin] = row[bin] > 0 ? 1 : 0;
      stands_out = flags;
    });
    if (time < 0) continue;
    const Row& row = near[time];
    for_each_flagged_bin(stands_out, [&](uint16_t bin) {
      const float prior = quick_log(row[bin] / kUsualChance) + kPointHeightBonus * height_of(bin);
      points.push_back({{time, bin, 0}, prior});
    });
  }
  return most_salient(std::move(points), static_cast<size_t>(kPointsASecond * to_seconds(frames)));
}

std::vector<SalientPoint> most_salient(std::vector<SalientPoint> points, size_t count) {
  keep_best(points, std::max(count, kLeastPoints), &SalientPoint::prior);
  std::ranges::sort(points, {},
                    [](const SalientPoint& point) { return point.peak.time * kBins + point.peak.bin; });
  return points;
}

std::vector<LikelyPeak> likely_peaks_of(std::span<const SalienceFrame> salience,
                                        std::span<const SalientPoint> points) {
  const auto last = static_cast<Frames>(salience.size()) - 1;
  std::vector<LikelyPeak> likely_peaks;
  for (const SalientPoint& point : points) {
    const Peak& peak = point.peak;
    const auto time_of = [](const SalientPoint& each) { return each.peak.time; };
    const auto first = std::ranges::lower_bound(points, peak.time - kReach, {}, time_of);
    const auto end = std::ranges::upper_bound(first, points.end(), peak.time + kReach, {}, time_of);
    if (std::any_of(first, end, [&](const SalientPoint& other) {
          return std::abs(other.peak.bin - peak.bin) <= 2 && other.prior > point.prior;
        })) {
      continue;
    }
    std::array<float, kGrades> chances{};
    for (Frames time = std::max(peak.time - kReach, 0); time <= std::min(peak.time + kReach, last); ++time) {
      for (size_t grade = 0; grade < kGrades; ++grade) {
        for (int bin = peak.bin - 1; bin <= peak.bin + 1; ++bin)
          chances[grade] +=
              peak_rates()[grade][bin] * odds_of(salience[static_cast<size_t>(time)].steps[grade][bin]);
      }
    }
    likely_peaks.push_back({point, std::min(chances[0] + chances[1] + chances[2], kSurestPeak),
                            std::min(chances[0], kSurestPeak)});
  }
  return likely_peaks;
}

std::vector<LikelyPeak> as_likely_peaks(std::span<const Peak> peaks) {
  std::vector<LikelyPeak> likely_peaks;
  likely_peaks.reserve(peaks.size());
  for (const Peak& peak : peaks) {
    const float chance = 0.95F - 0.1F * static_cast<float>(peak.rank);
    likely_peaks.push_back({{peak}, chance, grade_of(peak) == 0 ? chance : 0});
  }
  return likely_peaks;
}

}  // namespace earmark
