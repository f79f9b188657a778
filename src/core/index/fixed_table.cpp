#include "core/index/fixed_table.h"

#include <numeric>

#include "core/base/fail.h"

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
  // Triplets are dear to make, so they are kept until they are placed. Pairs are made again, and then take
  // that memory.
  std::vector<uint32_t> next_pair(kKeyHashes);
  std::vector<Position> starts(songs);
  std::vector<std::vector<Triplet>> triplets(songs);
  for (size_t song = 0; song < songs; ++song) {
    const Peaks peaks = peaks_of(song);
    starts[song] =
        layout_.add(static_cast<SongId>(song), Layout::blocks_for(peaks.empty() ? 0 : peaks.back().time));
    for (const Landmark& pair : landmarks_of(peaks, settings.fan_out)) ++next_pair[hash_key(pair.key())];
    triplets[song] = triplets_of(peaks, settings.density);
    triplets[song].shrink_to_fit();
  }
  triplets_.place(std::exchange(triplets, {}), starts);

  std::vector<Position> positions(lay_out(next_pair));
  for (size_t song = 0; song < songs; ++song) {
    for (const Landmark& pair : landmarks_of(peaks_of(song), settings.fan_out))
      positions[next_pair[hash_key(pair.key())]++] = position_of(starts[song], pair.first.time);
  }
  pairs_ = Unpacked(std::move(positions), next_pair);
}

void FixedTable::Triplets::place(std::span<const std::vector<Triplet>> of_songs,
                                 std::span<const Position> begins) {
  starts.assign(kShapes + 1, 0);
  for (const std::vector<Triplet>& some : of_songs) {
    for (const Triplet& each : some) ++starts[each.key >> kSizeBits];
  }
  positions.resize(lay_out(starts));
  sizes.resize(positions.size());
  std::vector<uint32_t> next = starts;
  for (size_t song = 0; song < of_songs.size(); ++song) {
    for (const auto [key, time] : of_songs[song]) {
      const uint32_t at = next[key >> kSizeBits]++;
      positions[at] = position_of(begins[song], time);
      sizes[at] = static_cast<uint16_t>(key % (1U << kSizeBits));
    }
  }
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
