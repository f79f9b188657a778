#include "hear/clip_pairs.h"

#include <cmath>
#include <functional>

#include "support/simd.h"

namespace earmark {
namespace {

constexpr double kSummitsPerSecond = 120;
constexpr double kLeastSummits = 360;
/// Salience knows nothing of how often a song has a peak in a bin at all, and low bins have many more.
constexpr float kLowBinBonus = 0.65F;
/// Past about this promise a peak is simply there, and more is no reason to spend every pair on it.
constexpr float kPromiseCeiling = 3;
/// A song pairs near peaks more often than far ones. These are the tolls at the greatest reach.
constexpr float kTimeToll = 1;
constexpr float kBinToll = 0.5F;
constexpr float kTopRankPromise = 6;

struct Summit {
  Peak peak;
  float promise;
};

template <class T, class Value>
void keep_best(std::vector<T>& items, size_t count, Value value) {
  if (items.size() <= count) return;
  std::ranges::nth_element(items, items.begin() + static_cast<ptrdiff_t>(count), std::greater(), value);
  items.resize(count);
}

/// Points that stand above their neighbours in time. Neighbouring bins may both be summits, which gives
/// slack in frequency just where the clip leaves doubt.
std::vector<Summit> summits_of(std::span<const Row> salience) {
  constexpr size_t kReach = 2;
  std::vector<Summit> summits;
  for (size_t time = 0; time < salience.size(); time += kReach) {
    const Row& now = salience[time];
    const Row& before = salience[time >= kReach ? time - kReach : time];
    const Row& after = salience[std::min(time + kReach, salience.size() - 1)];
    std::array<uint8_t, kBins> stands_out;
    vectorised([&] {
      for (size_t bin = 0; bin < kBins; ++bin)
        stands_out[bin] = now[bin] >= larger(larger(before[bin], after[bin]), 0.0F) ? 1 : 0;
    });
    for (uint16_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
      if (stands_out[bin] == 0) continue;
      const float lean = after[bin] - before[bin];
      const float curve = 2 * now[bin] - before[bin] - after[bin];
      // The top of the parabola through the three points, to the nearest frame.
      const Frames nudge = 2 * std::abs(lean) > curve && time >= kReach ? (lean > 0 ? 1 : -1) : 0;
      const float bonus = kLowBinBonus * std::log(100 / std::max<float>(bin, 40));
      summits.push_back({{static_cast<Frames>(time) + nudge, bin, 0}, now[bin] + bonus});
    }
  }
  const double seconds = to_seconds(static_cast<double>(salience.size()));
  keep_best(summits, static_cast<size_t>(std::max(kSummitsPerSecond * seconds, kLeastSummits)),
            &Summit::promise);
  for (Summit& summit : summits)
    summit.promise = kPromiseCeiling * std::tanh(summit.promise / kPromiseCeiling);
  std::ranges::sort(summits, {},
                    [](const Summit& summit) { return summit.peak.time * kBins + summit.peak.bin; });
  return summits;
}

}  // namespace

std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out) {
  std::vector<ClipPair> pairs;
  for (const Pair& pair : pair_peaks(peaks, fan_out)) {
    pairs.push_back({pair, kTopRankPromise - static_cast<float>(pair.first.rank + pair.second.rank) / 2});
  }
  std::ranges::stable_sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
}

std::vector<ClipPair> dense_pairs(std::span<const Row> salience, size_t count) {
  const std::vector<Summit> summits = summits_of(salience);
  std::vector<ClipPair> pairs;
  for (auto first = summits.begin(); first != summits.end(); ++first) {
    for (auto second = first + 1; second != summits.end(); ++second) {
      const Frames delta = second->peak.time - first->peak.time;
      if (delta > kMostDelta) break;
      const int gap = std::abs(second->peak.bin - first->peak.bin);
      if (!can_pair(gap, delta)) continue;
      const float toll = kTimeToll / kMostDelta * static_cast<float>(delta) +
                         kBinToll / kMostBinGap * static_cast<float>(gap);
      pairs.push_back({{first->peak, second->peak}, first->promise + second->promise - toll});
    }
  }
  keep_best(pairs, count, &ClipPair::promise);
  std::ranges::sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
}

}  // namespace earmark
