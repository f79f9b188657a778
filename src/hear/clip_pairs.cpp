#include "hear/clip_pairs.h"

#include <cmath>

#include "support/keep_best.h"

namespace earmark {
namespace {

/// Past about this promise a peak is simply there, and more is no reason to spend every pair on it.
constexpr float kPromiseCeiling = 6.0F;
/// Summits are chosen with a bonus for height. This much of it says nothing of whether a pair is the song's.
constexpr float kUnearnedHeight = 0.3F;
/// A song pairs near peaks more often than far ones. These are the tolls at the greatest reach.
constexpr float kTimeToll = 0.6F;
constexpr float kBinToll = 0.25F;
constexpr float kTopRankPromise = 6;

std::vector<ClipPair> best_pairs(std::span<const Summit> summits, size_t count) {
  std::vector<ClipPair> pairs;
  for (auto first = summits.begin(); first != summits.end(); ++first) {
    for (auto second = first + 1; second != summits.end(); ++second) {
      const Frames delta = second->peak.time - first->peak.time;
      if (delta > kMostDelta) break;
      const int gap = std::abs(second->peak.bin - first->peak.bin);
      if (!can_pair(gap, delta)) continue;
      const float toll = kTimeToll / kMostDelta * static_cast<float>(delta) +
                         kBinToll / kMostBinGap * static_cast<float>(gap);
      pairs.push_back(
          {{first->peak, second->peak}, first->promise + second->promise - toll, first->lean, second->lean});
    }
  }
  keep_best(pairs, count, &ClipPair::promise);
  std::ranges::sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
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
    summits.push_back(
        {claim.summit.peak,
         kTopRankPromise / 2 + std::log(chance) + kHeightBonus * height_of(claim.summit.peak.bin),
         claim.summit.lean});
  }
  return best_pairs(summits, count);
}

std::vector<ClipPair> in_turn(std::span<const ClipPair> strong, std::span<const ClipPair> sparse,
                              std::span<const Odds> salience, size_t count) {
  const auto lean_of = [&](const Peak& peak) {
    const auto odds = [&](int step) {
      return odds_of(salience[static_cast<size_t>(peak.time)].steps[0][peak.bin + step]);
    };
    return std::clamp((odds(1) - odds(-1)) / (odds(-1) + odds(0) + odds(1)), -0.5F, 0.5F);
  };
  std::vector<ClipPair> pairs;
  const auto add = [&](const ClipPair& fresh) {
    const auto same = [&](const ClipPair& old) {
      return old.pair.first.bin == fresh.pair.first.bin && old.pair.second.bin == fresh.pair.second.bin &&
             std::abs(old.pair.first.time - fresh.pair.first.time) <= kDeltaStep;
    };
    if (pairs.size() < count && std::ranges::none_of(pairs, same)) pairs.push_back(fresh);
  };
  for (size_t i = 0; i < count; ++i) {
    if (i < sparse.size())
      add({sparse[i].pair, sparse[i].promise, lean_of(sparse[i].pair.first), lean_of(sparse[i].pair.second)});
    if (i < strong.size()) add(strong[i]);
  }
  return pairs;
}

}  // namespace earmark
