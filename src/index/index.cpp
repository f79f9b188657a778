#include "index/index.h"

#include "index/memory_table.h"
#include "index/segment.h"

namespace earmark {
namespace {

constexpr size_t kPageCacheBytes = 12 << 20;
constexpr size_t kBlobCacheBytes = 4 << 20;
constexpr size_t kBytesAnEntry = 64;

}  // namespace

Index::Index(Store& store)
    : store_(store), settings_(settings_of(store)), pages_(store.segments(), kPageCacheBytes) {}

void Index::refresh() {
  const int64_t revision = store_.revision();
  if (revision == revision_) return;
  revision_.reset();
  tables_.clear();
  for (const SegmentRow& row : store_.segments().all())
    tables_.push_back(std::make_unique<Segment>(row, pages_));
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
  for (const auto& table : tables_) cells += table->layout().cells();
  return to_seconds(cells * kCellFrames) / 3600;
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
