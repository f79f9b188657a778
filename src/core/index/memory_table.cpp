#include "core/index/memory_table.h"

namespace earmark {

void MemoryTable::add(SongId song, std::span<const Peak> peaks, const Settings& settings) {
  const Position start = layout_.add(song, Layout::blocks_for(peaks.empty() ? 0 : peaks.back().time));
  triplets_.add(start, peaks, settings.density);
  // In pieces, so that the landmarks of a long song are never all in memory.
  constexpr Frames kPiece = 1 << 15;
  for (Frames begin = 0; !peaks.empty() && begin <= peaks.back().time; begin += kPiece) {
    for (const Landmark& landmark :
         landmarks_of(between(peaks, begin, begin + kPiece + kMostDelta), settings.fan_out)) {
      if (landmark.first.time >= begin + kPiece) break;
      Chain& chain = chains_[hash_key(landmark.key())];
      records_.push_back({position_of(start, landmark.first.time), chain.last});
      chain = {static_cast<uint32_t>(records_.size() - 1), chain.length + 1};
    }
  }
}

void MemoryTable::read(KeyHash hash, std::vector<Position>& chain) {
  const Chain* const found = chains_.find(hash);
  chain.resize(found != nullptr ? found->length : 0);
  if (found == nullptr) return;
  uint32_t at = found->last;
  for (size_t i = chain.size(); i-- > 0; at = records_[at].previous) chain[i] = records_[at].position;
}

float MemoryTable::estimate(KeyHash hash) {
  const Chain* const found = chains_.find(hash);
  return found != nullptr ? static_cast<float>(found->length) : 0;
}

std::vector<KeyHash> MemoryTable::hashes() const {
  std::vector<bool> present(kKeyHashes);
  chains_.for_each([&](KeyHash hash, const Chain&) { present[hash] = true; });
  std::vector<KeyHash> sorted;
  sorted.reserve(chains_.size());
  for (KeyHash hash = 0; hash < kKeyHashes; ++hash) {
    if (present[hash]) sorted.push_back(hash);
  }
  return sorted;
}

}  // namespace earmark
