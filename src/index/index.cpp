#include "index/index.h"

#include "index/memory_table.h"
#include "index/segment.h"

namespace earmark {
namespace {

/// An index up to this size is kept whole. A search walks through a larger one in order, and would not come
/// back to a page before it was dropped, so only the last few are kept.
constexpr size_t kWholeIndexBytes = 12 << 20;
constexpr size_t kLastPagesBytes = 32 * kPageBytes;
constexpr size_t kBlobCacheBytes = 4 << 20;
constexpr size_t kBytesAnEntry = 64;

}  // namespace

Index::Index(Store& store)
    : store_(store), settings_(settings_of(store)), pages_(store.segments(), kWholeIndexBytes) {}

void Index::refresh() {
  const int64_t revision = store_.revision();
  if (revision == revision_) return;
  revision_.reset();
  tables_.clear();
  uint64_t bytes = 0;
  for (SegmentRow& row : store_.segments().all()) {
    auto segment = std::make_unique<Segment>(std::move(row), pages_);
    bytes += segment->header().pages() * kPageBytes;
    tables_.push_back(std::move(segment));
  }
  pages_.limit(bytes <= kWholeIndexBytes ? kWholeIndexBytes : kLastPagesBytes);
  MemoryTable* table = nullptr;
  for (const SongId song : store_.segments().waiting_songs()) {
    if (table == nullptr || table->layout().cells() > kMostCells / 2) {
      tables_.push_back(std::make_unique<MemoryTable>());
      table = static_cast<MemoryTable*>(tables_.back().get());
    }
    table->add(song, peaks_of(store_, song), settings_.fan_out);
  }
  revision_ = revision;
}

double Index::hours() const {
  double cells = 0;
  double records = 0;
  for (const auto& table : tables_) {
    cells += table->layout().cells();
    records += static_cast<double>(table->records());
  }
  const double usual_records_a_second = 1.0 * settings_.density * kKeyedRanks / kRanks * settings_.fan_out;
  constexpr double kSparsestShare = 0.25;
  return std::min(to_seconds(cells * kCellFrames), records / usual_records_a_second / kSparsestShare) / 3600;
}

Peaks Index::peaks(SongId song, Frames begin, Frames end) {
  const auto key = static_cast<uint64_t>(song);
  const std::string* blob = blobs_.find(key);
  if (blob == nullptr) {
    if (blob_bytes_ > kBlobCacheBytes) {
      blobs_.clear();
      blob_bytes_ = 0;
    }
    blob = blobs_.insert(key, store_.catalogue().peaks(song)).first;
    blob_bytes_ += blob->size() + kBytesAnEntry;
  }
  return decode_stored(store_, song, *blob, begin, end);
}

}  // namespace earmark
