// Segments merge in tiers: four of about one size become one of the next. So a record is rewritten a few
// times in all, however the library grew, and a look-up visits few segments. A run ends by merging the
// smallest, so that a library made in one go has as few as can be. A new segment is a draft until one short
// transaction publishes it, so a crash or a second writer finds nothing half done.

#include "library/segments/upkeep.h"

#include <bit>
#include <map>
#include <utility>

#include "library/segments/merge_segments.h"
#include "library/segments/segment_writer.h"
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
constexpr size_t kMergeCacheBytes = 1 << 20;

/// Returns whether there was a song to write.
bool write_waiting_songs(Store& store, const std::stop_token& stop) {
  FileLock claim = store.segments().claim(SegmentTable::Chore::write_waiting);
  claim.take(INFINITY, stop);
  MemoryTable table;
  {
    const Transaction snapshot = store.read();
    const Settings settings = settings_of(store);
    for (const SongId song : store.segments().waiting_songs()) {
      table.add(song, peaks_of(store, song), settings);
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

std::vector<std::unique_ptr<Segment>> segments_of(Store& store, PageCache& pages) {
  std::vector<std::unique_ptr<Segment>> segments;
  const Transaction snapshot = store.read();
  for (const SegmentRow& row : store.segments().all())
    segments.push_back(std::make_unique<Segment>(row, PageSource{pages}));
  return segments;
}

/// Unless another writer is at it, who will go on until nothing is due. It may rewrite `spare_records` more.
void merge_while_due(Store& store, const std::stop_token& stop, uint64_t spare_records = 0) {
  FileLock claim = store.segments().claim(SegmentTable::Chore::merge);
  if (!claim.try_take()) return;
  for (;;) {
    store.segments().sweep(stop);
    PageCache pages(store.segments(), kMergeCacheBytes);
    const std::vector<std::unique_ptr<Segment>> segments = segments_of(store, pages);
    std::vector<Segment*> chosen = choose_merge(segments);
    if (chosen.empty()) {
      chosen = choose_smallest(segments, spare_records);
      for (const Segment* const segment : chosen) spare_records -= segment->records();
    }
    if (chosen.empty()) return;
    merge_segments(chosen, store, stop);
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

void upgrade_index(Ledger& ledger, const Control& control) {
  Store* const store = with_index(ledger);
  if (store == nullptr) return;
  PageCache pages(store->segments(), kMergeCacheBytes);
  const auto old_segments = [&] {
    std::vector<std::unique_ptr<Segment>> segments = segments_of(*store, pages);
    std::erase_if(segments, [](const auto& segment) { return segment->header().triplets.has_value(); });
    return segments;
  };
  if (old_segments().empty()) return;
  FileLock claim = store->segments().claim(SegmentTable::Chore::merge);
  claim.take(INFINITY, control.stop);
  const std::vector<std::unique_ptr<Segment>> segments = old_segments();
  Progress progress;
  for (const auto& segment : segments) progress.files += segment->layout().songs();
  double done = 0;
  for (const auto& segment : segments) {
    store->segments().sweep(control.stop);
    const auto songs = static_cast<double>(segment->layout().songs());
    merge_segments(std::array{segment.get()}, *store, control.stop, [&](double share) {
      progress.files_done = static_cast<size_t>(done + share * songs);
      progress.share = (done + share * songs) / static_cast<double>(progress.files);
      if (control.on_progress) control.on_progress(progress);
    });
    segment->supply(nullptr);
    done += songs;
  }
}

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
