#include "core/search/matching_keys.h"

#include "core/hashing/chained_table.h"

namespace earmark {

std::vector<SharedKey> shared_keys(std::span<const ClipLandmark> clip, std::span<const Peak> song,
                                   int fan_out, const Alignment& alignment) {
  constexpr uint32_t kNone = UINT32_MAX;
  const std::vector<Landmark> landmarks = landmarks_of(song, fan_out);
  hashing::ChainedDictionary<KeyHash, uint32_t> last_with;
  last_with.resize(8 * landmarks.size());  // most probes miss, which an empty bucket shows at once
  std::vector<uint32_t> earlier(landmarks.size());
  for (uint32_t i = 0; i < landmarks.size(); ++i) {
    earlier[i] = std::exchange(*last_with.insert(hash_key(landmarks[i].key()), kNone).first, i);
  }
  std::vector<SharedKey> shared;
  for (const Probe& probe : probes_for(clip, {alignment.tempo, alignment.pitch})) {
    const uint32_t* const last = last_with.find(probe.hash);
    for (uint32_t i = last != nullptr ? *last : kNone; i != kNone; i = earlier[i]) {
      shared.push_back({i, probe.source,
                        landmarks[i].first.time - clip[probe.source].landmark.first.time * alignment.tempo});
    }
  }
  return shared;
}

std::vector<SharedKey> agreeing_keys(std::span<const ClipLandmark> clip, Frames clip_frames,
                                     std::span<const Peak> song, int fan_out, const Alignment& alignment) {
  const auto covered = between(song, static_cast<Frames>(alignment.offset) - kCellFrames,
                               static_cast<Frames>(alignment.song_time(clip_frames)) + kMostDelta);
  std::vector<SharedKey> keys = shared_keys(clip, covered, fan_out, alignment);
  std::erase_if(keys,
                [&](const SharedKey& key) { return std::abs(key.offset - alignment.offset) > kCellFrames; });
  std::ranges::stable_sort(keys, {}, &SharedKey::song_landmark);
  const auto same = [](const SharedKey& one, const SharedKey& other) {
    return one.song_landmark == other.song_landmark;
  };
  keys.erase(std::unique(keys.begin(), keys.end(), same), keys.end());
  return keys;
}

}  // namespace earmark
