#include "library/segments/segment.h"

#include <fmt/format.h>

#include "core/index/triplet_table.h"
#include "core/index/varint.h"

namespace earmark {
namespace {

/// The first byte of a header with both tables. That of an older one is its pairs' bucket bits.
constexpr char kTwoTables = 32;

}  // namespace

std::string SegmentHeader::encode() const {
  std::string bytes(1, kTwoTables);
  for (const TableHeader& table : {pairs, triplets.value()}) {
    put_varint(bytes, table.bucket_bits);
    put_varint(bytes, table.records);
    put_varint(bytes, table.directory_at);
  }
  put_varint(bytes, layout.songs());
  return bytes.append(layout.bytes());
}

SegmentHeader SegmentHeader::decode(SegmentRow row, const std::string& path) {
  const auto refuse = [&] {
    fail_damaged(path, fmt::format("the header of segment {} makes no sense", row.id));
  };
  std::string_view bytes = row.header;
  const auto take = [&](uint64_t least, uint64_t most) {
    const uint64_t value = take_varint(bytes).value_or(UINT64_MAX);
    if (value < least || value > most) refuse();
    return value;
  };
  const auto take_table = [&](KeyKind kind, uint64_t start) {
    return TableHeader{kind, start, static_cast<unsigned>(take(kind.least_bucket_bits(), kind.chain_bits)),
                       take(0, UINT32_MAX), take(0, UINT32_MAX)};
  };
  const bool has_triplets = bytes.starts_with(kTwoTables);
  bytes.remove_prefix(has_triplets ? 1 : 0);
  SegmentHeader header;
  header.pairs = take_table(kPairKeys, 0);
  if (has_triplets) header.triplets = take_table(kTripletKeys, header.pairs.end());
  const uint64_t songs = take(1, kMostCells);
  row.header.erase(0, row.header.size() - bytes.size());
  header.layout = Layout::from_bytes(std::move(row.header), row.removed).value_or(Layout());
  if (header.layout.songs() != songs) refuse();
  return header;
}

Segment::Segment(SegmentRow row, PageSource source)
    : id_(row.id),
      header_(SegmentHeader::decode(std::move(row), source.pages.path())),
      pages_(source.pages),
      pairs_(id_, header_.pairs, header_.layout.cells(), source) {
  if (header_.triplets) {
    triplets_ = std::make_unique<StoredTable>(id_, *header_.triplets, header_.layout.cells(), source);
  } else {
    triplets_ = std::make_unique<TripletTable>();
  }
}

const Unpacked* Segment::unpacked(size_t lookups) {
  constexpr uint64_t kRecordsALookup = 6;
  if (unpacked_) return &*unpacked_;
  if (!may_unpack_ || (lookups_ += lookups) < records() / kRecordsALookup) return nullptr;
  constexpr KeyHash kHashesAtOnce = kKeyHashes / 256;
  Unpacked all(records());
  std::vector<Record> some;
  for (KeyHash first = 0; first < kKeyHashes; first += kHashesAtOnce) {
    some.clear();
    pairs_.read_range(first, first + kHashesAtOnce, some);
    for (const auto [hash, position] : some) all.add(hash, position);
  }
  pages_.clear();
  return &unpacked_.emplace(std::move(all));
}

}  // namespace earmark
