#include "core/salience/clip_pairs.h"

#include <cmath>
#include <numeric>

#include "core/base/simd.h"

namespace earmark {
namespace {

/// Past about this promise a peak is simply there, and more is no reason to spend every pair on it.
constexpr float kPromiseCeiling = 6.0F;
/// Summits are chosen with a bonus for height. This much of it says nothing of whether a pair is the song's.
constexpr float kUnearnedHeight = 0.3F;
/// A song pairs peaks that are near in frequency more often than far ones. This is the toll at the widest
/// gap.
constexpr float kBinToll = 0.25F;
constexpr float kTopRankPromise = 6;

/// Pairs are ranked in small steps of promise, from the highest. What is no pair comes past the last.
constexpr int kPromiseSteps = 2048;

/// The step of each summit's pair with each later one that is near enough in time, in that order.
class PairSteps {
 public:
  explicit PairSteps(std::span<const Summit> summits) : summits_(summits) {
    std::vector<Frames> times;
    std::vector<int> bins;
    std::vector<float> promises;
    size_t total = 0;
    for (size_t first = 0, end = 0; first < summits.size(); ++first) {
      times.push_back(summits[first].peak.time);
      bins.push_back(summits[first].peak.bin);
      promises.push_back(summits[first].promise);
      while (end < summits.size() && summits[end].peak.time - times.back() <= kMostDelta) ++end;
      ends_.push_back(end);
      total += end - first - 1;
    }
    steps_.resize(total);
    vectorised([&] {
      constexpr float kHighest = 16;
      constexpr float kStepsAUnit = 64;
      uint16_t* out = steps_.data();
      for (size_t first = 0; first < summits.size(); ++first) {
        for (size_t second = first + 1, end = ends_[first]; second < end; ++second) {
          const int gap = std::abs(bins[second] - bins[first]);
          const float below = (kHighest - promise_of(promises[first], promises[second], gap)) * kStepsAUnit;
          const int step = std::min(std::max(static_cast<int>(below), 0), kPromiseSteps - 1);
          *out++ = static_cast<uint16_t>(can_pair(gap, times[second] - times[first]) ? step : kPromiseSteps);
        }
      }
    });
  }

  /// The `count` most promising, in order to within a step.
  [[nodiscard]] std::vector<ClipPair> best(size_t count) const {
    std::array<uint32_t, kPromiseSteps + 1> places{};
    for (const uint16_t step : steps_) ++places[step];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
    std::vector<ClipPair> pairs(std::min<size_t>(count, places.back()));
    const ptrdiff_t unwanted = std::ranges::lower_bound(places, pairs.size()) - places.begin();
    const uint16_t* step = steps_.data();
    for (size_t first = 0; first < summits_.size(); ++first) {
      for (size_t second = first + 1; second < ends_[first]; ++second, ++step) {
        if (*step >= unwanted || places[*step] == pairs.size()) continue;
        const Summit& one = summits_[first];
        const Summit& other = summits_[second];
        pairs[places[*step]++] = {
            {one.peak, other.peak},
            promise_of(one.promise, other.promise, std::abs(other.peak.bin - one.peak.bin))};
      }
    }
    return pairs;
  }

 private:
  static float promise_of(float one, float other, int gap) {
    return one + other - kBinToll / kMostBinGap * static_cast<float>(gap);
  }

  std::span<const Summit> summits_;
  std::vector<size_t> ends_;  ///< of each one's partners
  std::vector<uint16_t> steps_;
};

}  // namespace

std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out) {
  std::vector<ClipPair> pairs;
  for (const Pair& pair : pair_peaks(peaks, fan_out)) {
    pairs.push_back({pair, kTopRankPromise - static_cast<float>(pair.first.rank + pair.second.rank) / 2});
  }
  std::ranges::stable_sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
}

std::vector<ClipPair> dense_pairs(std::span<const Summit> summits, size_t count) {
  std::vector<Summit> levelled(summits.begin(), summits.end());
  for (Summit& summit : levelled) {
    const float earned = summit.promise - kUnearnedHeight * height_of(summit.peak.bin);
    summit.promise = kPromiseCeiling * std::tanh(earned / kPromiseCeiling);
  }
  return PairSteps(levelled).best(count);
}

std::vector<ClipPair> strong_pairs(std::span<const Claim> claims, size_t count) {
  constexpr float kOtherGradesShare = 0.3F;
  constexpr float kHeightBonus = 0.4F;  // high keys are rarer, and tell pitches apart
  std::vector<Summit> summits;
  for (const Claim& claim : claims) {
    const float chance = claim.strong + kOtherGradesShare * claim.chance;
    summits.push_back({claim.summit.peak, kTopRankPromise / 2 + std::log(chance) +
                                              kHeightBonus * height_of(claim.summit.peak.bin)});
  }
  return PairSteps(summits).best(count);
}

std::vector<ClipPair> in_turn(std::span<const ClipPair> strong, std::span<const ClipPair> sparse,
                              size_t count) {
  std::vector<ClipPair> pairs;
  const auto add = [&](const ClipPair& fresh) {
    const auto same = [&](const ClipPair& old) {
      return old.pair.first.bin == fresh.pair.first.bin && old.pair.second.bin == fresh.pair.second.bin &&
             std::abs(old.pair.first.time - fresh.pair.first.time) <= kDeltaStep;
    };
    if (pairs.size() < count && std::ranges::none_of(pairs, same)) pairs.push_back(fresh);
  };
  for (size_t i = 0; i < count; ++i) {
    if (i < sparse.size()) add(sparse[i]);
    if (i < strong.size()) add(strong[i]);
  }
  return pairs;
}

}  // namespace earmark
