#include "core/search/matching_keys.h"

#include "core/hashing/chained_table.h"

namespace earmark {

std::vector<SharedKey> shared_keys(std::span<const ClipPair> clip, std::span<const Peak> song, int fan_out,
                                   const Alignment& alignment) {
  constexpr uint32_t kNone = UINT32_MAX;
  const std::vector<Pair> pairs = pair_peaks(song, fan_out);
  hashing::ChainedDictionary<KeyHash, uint32_t> last_with;
  last_with.resize(8 * pairs.size());  // most probes miss, which an empty bucket shows at once
  std::vector<uint32_t> earlier(pairs.size());
  for (uint32_t i = 0; i < pairs.size(); ++i) {
    earlier[i] = std::exchange(*last_with.insert(hash_key(pairs[i].key()), kNone).first, i);
  }
  std::vector<SharedKey> shared;
  for (const Probe& probe : probes_for(clip, {alignment.tempo, alignment.pitch})) {
    const uint32_t* const last = last_with.find(probe.hash);
    for (uint32_t i = last != nullptr ? *last : kNone; i != kNone; i = earlier[i]) {
      shared.push_back(
          {i, probe.source, pairs[i].first.time - clip[probe.source].pair.first.time * alignment.tempo});
    }
  }
  return shared;
}

std::vector<SharedKey> agreeing_keys(std::span<const ClipPair> clip, Frames clip_frames,
                                     std::span<const Peak> song, int fan_out, const Alignment& alignment) {
  const auto covered = between(song, static_cast<Frames>(alignment.offset) - kCellFrames,
                               static_cast<Frames>(alignment.song_time(clip_frames)) + kMostDelta);
  std::vector<SharedKey> keys = shared_keys(clip, covered, fan_out, alignment);
  std::erase_if(keys,
                [&](const SharedKey& key) { return std::abs(key.offset - alignment.offset) > kCellFrames; });
  std::ranges::stable_sort(keys, {}, &SharedKey::song_pair);
  const auto same = [](const SharedKey& one, const SharedKey& other) {
    return one.song_pair == other.song_pair;
  };
  keys.erase(std::unique(keys.begin(), keys.end(), same), keys.end());
  return keys;
}

}  // namespace earmark
