#include "hear/clip_pairs.h"

#include <cmath>
#include <numeric>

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

/// The `count` most promising, in order to within a small step.
std::vector<ClipPair> best_first(std::span<const ClipPair> pairs, size_t count) {
  constexpr float kHighest = 16;
  constexpr float kStepsAUnit = 64;
  constexpr size_t kSteps = 2048;
  const auto step_of = [](const ClipPair& each) {
    return static_cast<size_t>(std::clamp((kHighest - each.promise) * kStepsAUnit, 0.0F, kSteps - 1.0F));
  };
  std::array<uint32_t, kSteps> places{};
  for (const ClipPair& each : pairs) ++places[step_of(each)];
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
  std::vector<ClipPair> best(std::min(count, pairs.size()));
  for (const ClipPair& each : pairs) {
    if (const uint32_t place = places[step_of(each)]++; place < best.size()) best[place] = each;
  }
  return best;
}

std::vector<ClipPair> best_pairs(std::span<const Summit> summits, size_t count) {
  std::vector<ClipPair> pairs;
  for (auto first = summits.begin(); first != summits.end(); ++first) {
    for (auto second = first + 1; second != summits.end(); ++second) {
      const Frames delta = second->peak.time - first->peak.time;
      if (delta > kMostDelta) break;
      const int gap = std::abs(second->peak.bin - first->peak.bin);
      if (!can_pair(gap, delta)) continue;
      const float toll = kBinToll / kMostBinGap * static_cast<float>(gap);
      pairs.push_back({{first->peak, second->peak}, first->promise + second->promise - toll});
    }
  }
  return best_first(pairs, count);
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

std::vector<ClipPair> dense_pairs(std::span<const Summit> summits, size_t count) {
  std::vector<Summit> levelled(summits.begin(), summits.end());
  for (Summit& summit : levelled) {
    const float earned = summit.promise - kUnearnedHeight * height_of(summit.peak.bin);
    summit.promise = kPromiseCeiling * std::tanh(earned / kPromiseCeiling);
  }
  return best_pairs(levelled, count);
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
  return best_pairs(summits, count);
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
