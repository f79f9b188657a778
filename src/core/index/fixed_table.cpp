#include "core/index/fixed_table.h"

#include <numeric>

#include "core/base/fail.h"
#include "core/fingerprint/triplets.h"

namespace earmark {
namespace {

/// Turns each chain's count into its start, and returns the count of all.
size_t lay_out(std::vector<uint32_t>& counts) {
  const uint64_t all = std::accumulate(counts.begin(), counts.end(), uint64_t{0});
  if (all > INT32_MAX)
    fail(Error::Kind::limit, "the songs have {} keys, and the limit is {}", all, INT32_MAX);
  std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), 0U);
  return static_cast<size_t>(all);
}

}  // namespace

FixedTable::FixedTable(size_t songs, const std::function<Peaks(size_t)>& peaks_of, const Settings& settings) {
  std::vector<uint32_t> next_pair(kKeyHashes);
  std::vector<uint32_t> next_triplet(kShapes + 1);
  for (size_t song = 0; song < songs; ++song) {
    const Peaks peaks = peaks_of(song);
    for (const Landmark& pair : landmarks_of(peaks, settings.fan_out)) ++next_pair[hash_key(pair.key())];
    for (const Triplet& each : triplets_of(peaks, settings.density)) ++next_triplet[each.key >> kSizeBits];
  }
  std::vector<Position> positions(lay_out(next_pair));
  triplets_.positions.resize(lay_out(next_triplet));
  triplets_.sizes.resize(triplets_.positions.size());
  triplets_.starts = next_triplet;
  for (size_t song = 0; song < songs; ++song) {
    const Peaks peaks = peaks_of(song);
    const Position start =
        layout_.add(static_cast<SongId>(song), Layout::blocks_for(peaks.empty() ? 0 : peaks.back().time));
    for (const Landmark& pair : landmarks_of(peaks, settings.fan_out))
      positions[next_pair[hash_key(pair.key())]++] = position_of(start, pair.first.time);
    for (const auto [key, time] : triplets_of(peaks, settings.density)) {
      const uint32_t at = next_triplet[key >> kSizeBits]++;
      triplets_.positions[at] = position_of(start, time);
      triplets_.sizes[at] = static_cast<uint16_t>(key % (1U << kSizeBits));
    }
  }
  pairs_ = Unpacked(std::move(positions), next_pair);
}

void FixedTable::read(KeyHash hash, std::vector<Position>& chain) {
  const std::span<const Position> held = pairs_.chain(hash);
  chain.assign(held.begin(), held.end());
}

void FixedTable::Triplets::read_range(uint32_t begin, uint32_t end, std::vector<Record>& records) {
  for (Shape shape = begin; shape < end; ++shape) {
    for (uint32_t at = starts[shape]; at < starts[shape + 1]; ++at)
      records.push_back({shape << kSizeBits | sizes[at], positions[at]});
  }
}

}  // namespace earmark
