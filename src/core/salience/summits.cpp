#include "core/salience/summits.h"

#include <cmath>

#include "core/base/keep_best.h"
#include "core/base/simd.h"
#include "core/fingerprint/flagged_bins.h"
#include "core/salience/ear.h"

namespace earmark {
namespace {

constexpr double kSummitsPerSecond = 140.0;
constexpr size_t kLeastSummits = 600;
constexpr Frames kReach = 2;
/// A peak of the second grade is in fewer of its song's pairs.
constexpr float kSecondGradeShare = 0.4F;
/// The chance of a keyed peak within reach at which the promise is 0. It is about that of a middle bin in
/// noise.
constexpr float kUsualChance = 0.004F;
/// High bins have few peaks, so a key of theirs says more.
constexpr float kHeightBonus = 0.7F;

/// The last few frames of something, and zeros before the first.
class Ring {
 public:
  Row& operator[](Frames time) { return rows_[static_cast<size_t>(time) % rows_.size()]; }

 private:
  std::array<Row, 8> rows_{};
};

}  // namespace

std::vector<Summit> summits_of(std::span<const Odds> salience) {
  const auto frames = static_cast<Frames>(salience.size());
  const std::array<Row, kGrades>& rates = peak_rates();
  Ring chances;
  Ring near;  // the chance within reach
  std::vector<Summit> summits;
  for (Frames ahead = 0; ahead < frames + 2 * kReach; ++ahead) {
    const Frames time = ahead - 2 * kReach;
    std::array<uint8_t, kBins> stands_out;
    vectorised([&] {
      Row row{};
      if (ahead < frames) {
        const Odds odds = salience[static_cast<size_t>(ahead)];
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
      const float promise = quick_log(row[bin] / kUsualChance) + kHeightBonus * height_of(bin);
      summits.push_back({{time, bin, 0}, promise});
    });
  }
  return best_summits(std::move(summits), static_cast<size_t>(kSummitsPerSecond * to_seconds(frames)));
}

std::vector<Summit> best_summits(std::vector<Summit> summits, size_t count) {
  keep_best(summits, std::max(count, kLeastSummits), &Summit::promise);
  std::ranges::sort(summits, {},
                    [](const Summit& summit) { return summit.peak.time * kBins + summit.peak.bin; });
  return summits;
}

std::vector<Claim> claims_of(std::span<const Odds> salience, std::span<const Summit> summits) {
  const auto last = static_cast<Frames>(salience.size()) - 1;
  std::vector<Claim> claims;
  for (const Summit& summit : summits) {
    const Peak& peak = summit.peak;
    const auto time_of = [](const Summit& each) { return each.peak.time; };
    const auto first = std::ranges::lower_bound(summits, peak.time - kReach, {}, time_of);
    const auto end = std::ranges::upper_bound(first, summits.end(), peak.time + kReach, {}, time_of);
    if (std::any_of(first, end, [&](const Summit& other) {
          return std::abs(other.peak.bin - peak.bin) <= 2 && other.promise > summit.promise;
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
    constexpr float kSurest = 0.97F;
    claims.push_back(
        {summit, std::min(chances[0] + chances[1] + chances[2], kSurest), std::min(chances[0], kSurest)});
  }
  return claims;
}

std::vector<Claim> plain_claims(std::span<const Peak> peaks) {
  std::vector<Claim> claims;
  claims.reserve(peaks.size());
  for (const Peak& peak : peaks) {
    const float chance = 0.95F - 0.1F * static_cast<float>(peak.rank);
    claims.push_back({{peak}, chance, grade_of(peak) == 0 ? chance : 0});
  }
  return claims;
}

}  // namespace earmark
