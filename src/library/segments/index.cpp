#include "library/segments/index.h"

#include "core/index/memory_table.h"
#include "library/segments/derived_triplets.h"
#include "library/segments/segment.h"

namespace earmark {
namespace {

/// An index up to this size is kept whole. A search walks through a larger one in order, and would not come
/// back to a page before it was dropped, so only the last few are kept.
constexpr size_t kWholeIndexBytes = 24 << 20;
constexpr size_t kLastPagesBytes = 32 * kPageBytes;
/// The whole directory of the largest segment there can be.
constexpr size_t kDirectoryBytes = size_t{4} * (kKeyHashes + kShapes) + 6 * kPageBytes;
constexpr size_t kBlobCacheBytes = 4 << 20;
constexpr size_t kBytesAnEntry = 64;

}  // namespace

Index::Index(Store& store)
    : store_(store),
      settings_(settings_of(store)),
      ahead_(store.read_ahead()),

      pages_(store.segments(), kWholeIndexBytes),
      directories_(store.segments(), kDirectoryBytes) {}

void Index::refresh() {
  const int64_t revision = store_.revision();

  if (revision == revision_) return;
  revision_.reset();
  std::vector<std::unique_ptr<Chains>> before = std::exchange(tables_, {});
  if (const int64_t generation = store_.generation(); std::exchange(generation_, generation) != generation) {
    settings_ = settings_of(store_);
    pages_.clear();
    directories_.clear();
    blobs_.clear();
    before.clear();
  }
  uint64_t bytes = 0;
  std::vector<Segment*> segments;
  for (SegmentRow& row : store_.segments().all()) {
    auto segment = std::make_unique<Segment>(std::move(row), PageSource{pages_, directories_, &ahead_});
    if (!segment->header().triplets) {
      auto derived = std::make_unique<DerivedTriplets>(store_, segment->layout());
      if (derived->fits_in_memory()) segment->supply(std::move(derived));
    }
    bytes += segment->header().pages() * kPageBytes;
    segments.push_back(segment.get());
    tables_.push_back(std::move(segment));
  }
  pages_.limit(bytes <= kWholeIndexBytes ? kWholeIndexBytes : kLastPagesBytes);
  if (bytes <= kWholeIndexBytes) std::ranges::for_each(segments, &Segment::allow_unpacking);
  // While songs are being added, those that waited before need not be keyed again.
  const std::vector<SongId> waiting = store_.segments().waiting_songs();
  auto* table = before.empty() ? nullptr : dynamic_cast<MemoryTable*>(before.back().get());
  const size_t keyed = table != nullptr ? std::min(table->layout().songs(), waiting.size()) : 0;
  if (table != nullptr && std::ranges::equal(table->layout().stretches(), std::span(waiting).first(keyed), {},
                                             &Layout::Stretch::song)) {
    tables_.push_back(std::move(before.back()));
  } else {
    table = nullptr;
  }
  for (const SongId song : std::span(waiting).subspan(table != nullptr ? keyed : 0)) {
    if (table == nullptr || table->layout().cells() > kMostCells / 2) {
      tables_.push_back(std::make_unique<MemoryTable>());
      table = static_cast<MemoryTable*>(tables_.back().get());
    }
    table->add(song, peaks_of(store_, song), settings_);
  }
  revision_ = revision;
}

bool Index::holds_the_same(const Index& other) const {
  return generation_ == other.generation_ &&
         std::ranges::equal(tables_, other.tables_, [](const auto& one, const auto& its) {
           return one->records() == its->records() && one->layout().bytes() == its->layout().bytes() &&
                  one->layout().live_cells() == its->layout().live_cells();
         });
}

void Index::expect(std::vector<SongId> songs) {
  if (ahead_.pays()) ahead_.peaks(std::move(songs));
}

void Index::expect_phases(std::vector<SongId> songs) {
  if (ahead_.pays()) ahead_.phases(std::move(songs));
}

Peaks Index::peaks(SongId song, Frames begin, Frames end) {
  return decode_stored(store_, song, peaks_blob(song), begin, end);
}

Fingerprint Index::fingerprint(SongId song, Frames begin, Frames end) {
  Fingerprint print{peaks(song, begin, end)};
  print.phases = peaks_blob(song).phases_from(begin, print.peaks.size(), store_.catalogue().phases(song));
  return print;
}

PeakBlob& Index::peaks_blob(SongId song) {
  const auto key = static_cast<uint64_t>(song);
  PeakBlob* blob = blobs_.find(key);
  if (blob == nullptr) {
    if (blob_bytes_ > kBlobCacheBytes) {
      blobs_.clear();
      blob_bytes_ = 0;
    }
    blob = blobs_.insert(key, PeakBlob(store_.catalogue().peaks(song))).first;
    blob_bytes_ += blob->bytes() + kBytesAnEntry;
  }
  return *blob;
}

}  // namespace earmark
