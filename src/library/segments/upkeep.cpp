// Segments merge in tiers: four of about one size become one of the next. So a record is rewritten a few
// times in all, however the library grew, and a look-up visits few segments. A run ends by merging the
// smallest, so that a library made in one go has as few as can be. A new segment is a draft until one short
// transaction publishes it, so a crash or a second writer finds nothing half done.

#include "library/segments/upkeep.h"

#include <bit>
#include <map>
#include <utility>

#include "core/index/memory_table.h"
#include "library/segments/segment.h"
#include "library/segments/stored.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

/// About ten hours of songs. Readers key the waiting songs themselves, which this keeps quick.
constexpr uint64_t kMostWaitingRecords = 3'000'000;
/// However short they are, since they are counted after each batch.
constexpr int64_t kMostWaitingSongs = 8192;
/// Keeps a segment's offsets within 32 bits, whatever the library's settings.
constexpr uint64_t kMostRecords = 1'200'000'000;
constexpr size_t kTierWidth = 4;
constexpr Position kFullCells = kMostCells / 16 * 15;
/// A run's last merges may rewrite this many records for each that the run has added.
constexpr uint64_t kLastMergeShare = 2;
constexpr KeyHash kMergeStep = 256;
constexpr size_t kMergeCacheBytes = 1 << 20;

/// Returns whether there was a song to write.
bool write_waiting_songs(Store& store, const std::stop_token& stop) {
  FileLock claim = store.segments().claim(SegmentTable::Chore::write_waiting);
  claim.take(INFINITY, stop);
  MemoryTable table;
  {
    const Transaction snapshot = store.read();
    const int fan_out = settings_of(store).fan_out;
    for (const SongId song : store.segments().waiting_songs()) {
      table.add(song, peaks_of(store, song), fan_out);
      if (table.records() > 2 * kMostWaitingRecords || table.layout().cells() > kMostCells / 2) break;
    }
  }
  if (table.layout().songs() == 0) return false;
  write_segment(store.segments(), table);
  store.fresh_records() += table.records();
  return true;
}

/// A segment that is a quarter removed songs, or a full tier, or nothing.
std::vector<Segment*> choose_merge(const std::vector<std::unique_ptr<Segment>>& segments) {
  std::map<int, std::vector<Segment*>> tiers;
  for (const auto& segment : segments) {
    const Position cells = segment->layout().cells();
    if (segment->layout().live_cells() <= cells / 4 * 3) return {segment.get()};
    if (cells <= kMostCells / 2 && segment->records() <= kMostRecords / 2) {
      tiers[static_cast<int>(std::bit_width(cells) + 1) / 2].push_back(segment.get());
    }
  }
  for (const auto& [size, tier] : tiers) {
    std::vector<Segment*> chosen;
    uint64_t cells = 0;
    uint64_t records = 0;
    for (Segment* const segment : tier) {
      cells += segment->layout().cells();
      records += segment->records();
      if (cells > kMostCells || records > kMostRecords) return chosen;  // as large as a segment gets
      chosen.push_back(segment);
    }
    // If one more would not fit, there is nothing to wait for.
    const bool nearly_full = chosen.size() > 1 && cells + cells / chosen.size() > kMostCells;
    if (chosen.size() >= kTierWidth || nearly_full) return chosen;
  }
  return {};
}

/// The smallest segments, up to `most_records` and to the first that overflows one segment; or nothing.
/// The largest comes first.
std::vector<Segment*> choose_smallest(const std::vector<std::unique_ptr<Segment>>& segments,
                                      uint64_t most_records) {
  std::vector<Segment*> chosen;
  for (const auto& segment : segments) {
    if (segment->layout().cells() < kFullCells) chosen.push_back(segment.get());
  }
  std::ranges::stable_sort(chosen, {}, &Segment::records);
  size_t count = 0;
  for (uint64_t cells = 0, records = 0; count < chosen.size() && cells <= kMostCells; ++count) {
    cells += chosen[count]->layout().cells();
    records += chosen[count]->records();
    if (records > std::min(most_records, kMostRecords)) break;
  }
  chosen.resize(count > 1 ? count : 0);
  std::ranges::reverse(chosen);
  return chosen;
}

/// The songs that do not fit in one segment go to a second.
void merge(const std::vector<Segment*>& segments, Store& store, const std::stop_token& stop) {
  constexpr Position kGone = UINT32_MAX;
  struct Source {
    std::vector<Position> new_block_starts;  ///< those of the second segment count on from kMostCells
    std::vector<Segment::Record> records;
    size_t next = 0;
  };
  std::vector<Source> sources(segments.size());
  std::vector<SegmentId> replaced;
  std::array<Layout, 2> layouts;
  std::array<uint64_t, 2> records{};
  for (size_t i = 0; i < segments.size(); ++i) {
    replaced.push_back(segments[i]->id());
    for (const Layout::Stretch& stretch : segments[i]->layout().stretches()) {
      const Position cells = stretch.end - stretch.begin;
      const Position to = layouts[1].songs() > 0 || layouts[0].cells() + cells > kMostCells ? 1 : 0;
      for (Position cell = 0; cell < cells; cell += kBlockCells)
        sources[i].new_block_starts.push_back(stretch.removed ? kGone
                                                              : to * kMostCells + layouts[to].cells() + cell);
      if (stretch.removed) continue;
      layouts[to].add(stretch.song, cells / kBlockCells);
      records[to] += segments[i]->records() * cells / segments[i]->layout().cells();
    }
  }
  if (layouts[0].songs() == 0) return store.segments().withdraw(replaced);

  std::vector<SegmentWriter> writers;
  writers.reserve(layouts.size());
  for (size_t to = 0; to < layouts.size() && layouts[to].songs() > 0; ++to)
    writers.emplace_back(store.segments(), std::move(layouts[to]), records[to]);
  for (KeyHash begin = 0; begin < kKeyHashes; begin += kMergeStep) {
    check_stop(stop);
    for (size_t i = 0; i < segments.size(); ++i) {
      sources[i].records.clear();
      sources[i].next = 0;
      segments[i]->read_range(begin, begin + kMergeStep, sources[i].records);
      sources[i].records.push_back({kKeyHashes, 0});  // ends every search below
    }
    for (;;) {
      KeyHash hash = kKeyHashes;
      for (const Source& source : sources) hash = std::min(hash, source.records[source.next].hash);
      if (hash == kKeyHashes) break;
      for (Source& source : sources) {
        for (; source.records[source.next].hash == hash; ++source.next) {
          const Position position = source.records[source.next].position;
          const Position start = source.new_block_starts[position / kBlockCells];
          if (start != kGone)
            writers[start / kMostCells].add(hash, start % kMostCells + position % kBlockCells);
        }
      }
    }
  }
  for (SegmentWriter& writer : writers) writer.finish();
  Transaction transaction = store.write();
  store.segments().withdraw(replaced);
  for (SegmentWriter& writer : writers) writer.publish();
  transaction.commit();
}

/// Unless another writer is at it, who will go on until nothing is due. It may rewrite `spare_records` more.
void merge_while_due(Store& store, const std::stop_token& stop, uint64_t spare_records = 0) {
  FileLock claim = store.segments().claim(SegmentTable::Chore::merge);
  if (!claim.try_take()) return;
  for (;;) {
    store.segments().sweep(stop);
    PageCache pages(store.segments(), kMergeCacheBytes);
    std::vector<std::unique_ptr<Segment>> segments;
    {
      const Transaction snapshot = store.read();
      for (const SegmentRow& row : store.segments().all())
        segments.push_back(std::make_unique<Segment>(row, pages));
    }
    std::vector<Segment*> chosen = choose_merge(segments);
    if (chosen.empty()) {
      chosen = choose_smallest(segments, spare_records);
      for (const Segment* const segment : chosen) spare_records -= segment->records();
    }
    if (chosen.empty()) return;
    merge(chosen, store, stop);
  }
}

bool is_due(Store& store) {
  const auto [songs, peak_bytes] = store.segments().backlog();
  const auto keyed_peaks = static_cast<uint64_t>(peak_bytes) / 2 * kKeyedRanks / kRanks;
  return songs >= kMostWaitingSongs ||
         keyed_peaks * static_cast<uint64_t>(settings_of(store).fan_out) >= kMostWaitingRecords;
}

Store* with_index(Ledger& ledger) {
  auto* const store = dynamic_cast<Store*>(&ledger);
  return store != nullptr && store->keeps_index() ? store : nullptr;
}

}  // namespace

void index_if_due(Ledger& ledger, const std::stop_token& stop) {
  Store* const store = with_index(ledger);
  while (store != nullptr && is_due(*store) && write_waiting_songs(*store, stop))
    merge_while_due(*store, stop);
}

void settle_index(Ledger& ledger, const std::stop_token& stop) {
  Store* const store = with_index(ledger);
  if (store == nullptr) return;
  do {
    merge_while_due(*store, stop);
  } while (write_waiting_songs(*store, stop));
  if (const uint64_t fresh = std::exchange(store->fresh_records(), 0); fresh > 0)
    merge_while_due(*store, stop, kLastMergeShare * fresh);
  store->shrink();
}

}  // namespace earmark
