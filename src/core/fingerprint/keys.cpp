#include "core/fingerprint/keys.h"

#include <array>

namespace earmark {

std::vector<Landmark> landmarks_of(std::span<const Peak> peaks, int fan_out) {
  std::array<Peaks, kKeyedRanks> by_rank;
  size_t keyed = 0;
  for (const Peak& peak : peaks) {
    if (peak.rank >= kKeyedRanks) continue;
    by_rank[peak.rank].push_back(peak);
    ++keyed;
  }
  std::vector<Landmark> landmarks;
  landmarks.reserve(keyed * static_cast<size_t>(fan_out));
  std::array<size_t, kKeyedRanks> ahead{};
  for (const Peak& first : peaks) {
    if (first.rank >= kKeyedRanks) continue;
    int wanted = (fan_out * kThirdsOfFanOut[first.rank] + 1) / 3;
    for (size_t rank = 0; rank < kKeyedRanks && wanted > 0; ++rank) {
      const Peaks& partners = by_rank[rank];
      while (ahead[rank] < partners.size() && partners[ahead[rank]].time < first.time + kLeastDelta)
        ++ahead[rank];
      for (size_t i = ahead[rank]; i < partners.size() && wanted > 0; ++i) {
        const Frames delta = partners[i].time - first.time;
        if (delta > kMostDelta) break;
        if (!can_pair(partners[i].bin - first.bin, delta)) continue;
        landmarks.push_back({first, partners[i]});
        --wanted;
      }
    }
  }
  return landmarks;
}

}  // namespace earmark
