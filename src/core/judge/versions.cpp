#include "core/judge/versions.h"

#include <cmath>

#include "core/fingerprint/likeness.h"

namespace earmark {
namespace {

/// In standard deviations.
constexpr float kDecisive = 3.5F;
/// The salience network ignores voices, so where versions differ by one, the clip's own peaks must outweigh
/// it.
constexpr float kNetworksShare = 0.6F;

/// Two versions' peaks, sorted by whether they can tell the two apart.
struct Difference {
  Peaks shared;
  std::array<Peaks, 2> own;

  Difference(std::span<const Peak> one, std::span<const Peak> other, Frames frames) {
    for (Frames begin = 0; begin < frames; begin += kLikenessBlock) {
      const bool differ = differ_at(one, other, begin);
      for (const Peak& peak : between(one, begin, begin + kLikenessBlock))
        (differ && counterpart(peak, other) == nullptr ? own[0] : shared).push_back(peak);
      for (const Peak& peak : between(other, begin, begin + kLikenessBlock)) {
        if (differ && counterpart(peak, one) == nullptr) own[1].push_back(peak);
      }
    }
  }

  /// By how many standard deviations the first's own peaks are heard better than the second's.
  [[nodiscard]] float lead(const SalienceMap& map) const {
    // A version that has ended has no peaks to show. It counts as lying between heard and unheard.
    constexpr float kBetween = 0.35F;
    constexpr float kLeaning = 10;
    float neutral = 0;
    for (const Peak& peak : shared) neutral += kBetween * map.nats(peak) / static_cast<float>(shared.size());
    std::array<float, 2> means{};
    float variance = 1e-3F;
    for (size_t side = 0; side < own.size(); ++side) {
      const float count = static_cast<float>(own[side].size()) + kLeaning;
      for (const Peak& peak : own[side]) means[side] += (map.nats(peak) - neutral) / count;
      for (const Peak& peak : own[side]) {
        const float miss = map.nats(peak) - neutral - means[side];
        // Peaks of one note rise and fall together, so chance moves their mean more than their spread shows.
        variance += (miss * miss + map.variance(peak)) / (count * count);
      }
    }
    return (means[0] - means[1]) / std::sqrt(variance);
  }
};

float lead(std::span<const Peak> one, std::span<const Peak> other, const Analyses& analyses) {
  const Difference difference(one, other, analyses.by_peaks.frames());
  const float plain = difference.lead(analyses.by_peaks.map);
  return analyses.by_network == nullptr ? plain
                                        : plain + kNetworksShare * difference.lead(analyses.by_network->map);
}

}  // namespace

bool are_versions(std::span<const Peak> one, std::span<const Peak> other) {
  constexpr double kVersionsShare = 0.4;  // unrelated songs share about a tenth
  return std::max(shared_peaks(one, other), shared_peaks(other, one)) >= kVersionsShare;
}

std::vector<size_t> tell_apart(std::span<const Peaks> versions, const Analyses& analyses) {
  size_t best = 0;
  for (size_t i = 1; i < versions.size(); ++i) {
    if (lead(versions[i], versions[best], analyses) >= kDecisive) best = i;
  }
  std::vector<size_t> standing{best};
  for (size_t i = 0; i < versions.size(); ++i) {
    if (i != best && lead(versions[best], versions[i], analyses) < kDecisive) standing.push_back(i);
  }
  return standing;
}

}  // namespace earmark
