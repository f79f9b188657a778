// A segment is one run of bytes, cut into pages of kPageBytes:
//
//   ┌──────────┬──────────┬───┬──────────────┬─────────────────────────────────────────────┐
//   │ bucket 0 │ bucket 1 │ … │ bucket B − 1 │ directory: B + 1 offsets, 32-bit, LSB first │
//   └──────────┴──────────┴───┴──────────────┴─────────────────────────────────────────────┘
//
// The top bits of a key's hash pick its bucket, and the rest are its tag. A bucket
// (library/segments/bucket.h) holds tag × cells + position for each record, so every key's chain is one run
// in it.
//
// The header is a row of varints: log2 B, records, where the directory starts, the count of songs, and
// for each song its id and its length in blocks of cells.

#include "library/segments/segment.h"

#include <fmt/format.h>

#include "core/base/simd.h"
#include "library/segments/bucket.h"

namespace earmark {
namespace {

/// A bucket costs five bytes of its own, and a look-up scans half of it. The load is 1 to 2 times this.
constexpr uint64_t kLeastLoad = 24;

std::string encode(const SegmentHeader& header) {
  std::string bytes;
  put_varint(bytes, header.bucket_bits);
  put_varint(bytes, header.records);
  put_varint(bytes, header.directory_at);
  put_varint(bytes, header.layout.songs());
  return bytes.append(header.layout.bytes());
}

SegmentHeader decode(SegmentRow row, const std::string& path) {
  const auto refuse = [&] {
    fail_damaged(path, fmt::format("the header of segment {} makes no sense", row.id));
  };
  std::string_view bytes = row.header;
  const auto take = [&](uint64_t least, uint64_t most) {
    const uint64_t value = take_varint(bytes).value_or(UINT64_MAX);
    if (value < least || value > most) refuse();
    return value;
  };
  SegmentHeader header;
  header.bucket_bits = static_cast<unsigned>(take(0, kKeyBits));
  header.records = take(0, UINT32_MAX);
  header.directory_at = take(0, UINT32_MAX);
  const uint64_t songs = take(1, kMostCells);
  row.header.erase(0, row.header.size() - bytes.size());
  header.layout = Layout::from_bytes(std::move(row.header), row.removed).value_or(Layout());
  if (header.layout.songs() != songs) refuse();
  return header;
}

}  // namespace

Segment::Segment(SegmentRow row, PageCache& pages, PageCache& directory, ReadAhead* ahead)
    : id_(row.id),
      header_(decode(std::move(row), pages.path())),
      pages_(pages),
      directory_(directory),
      ahead_(ahead) {}

std::pair<uint32_t, uint32_t> Segment::extent(uint32_t bucket) {
  Entry ends{};
  std::memcpy(ends.data(), directory_.bytes(id_, entry_of(bucket), sizeof ends).data(), sizeof ends);
  if (ends[0] > ends[1] || ends[1] > header_.directory_at) {
    fail_damaged(pages_.path(), fmt::format("the directory of segment {} makes no sense", id_));
  }
  return {ends[0], ends[1] - ends[0]};
}

template <class Decode>
void Segment::decode_bucket(uint32_t bucket, Decode decode) {
  const auto [offset, size] = extent(bucket);
  if (size == 0) return;
  const std::string_view bytes = pages_.bytes(id_, offset, size);
  bool sound = false;
  vectorised([&] { sound = decode(bytes); });
  if (!sound) fail_damaged(pages_.path(), fmt::format("bucket {} of segment {} makes no sense", bucket, id_));
}

template <class Visit>
void Segment::visit_bucket(uint32_t bucket, uint64_t first_tag, uint64_t end_tag, Visit visit) {
  const uint64_t cells = header_.layout.cells();
  decode_bucket(bucket, [&](std::string_view bytes) {
    return read_bucket(bytes, header_.bound(), first_tag * cells, end_tag * cells, visit);
  });
}

const Unpacked* Segment::unpacked(size_t lookups) {
  constexpr uint64_t kRecordsALookup = 6;
  if (unpacked_) return &*unpacked_;
  if (!may_unpack_ || (lookups_ += lookups) < header_.records / kRecordsALookup) return nullptr;
  constexpr KeyHash kHashesAtOnce = kKeyHashes / 256;
  Unpacked all(header_.records);
  std::vector<Record> records;
  for (KeyHash first = 0; first < kKeyHashes; first += kHashesAtOnce) {
    records.clear();
    read_range(first, first + kHashesAtOnce, records);
    for (const auto [hash, position] : records) all.add(hash, position);
  }
  pages_.clear();
  return &unpacked_.emplace(std::move(all));
}

void Segment::read(KeyHash hash, std::vector<Position>& chain) {
  chain.clear();
  if (header_.tag_bits() == 0)  // as in every large segment
    return decode_bucket(hash, [&](std::string_view bytes) {
      return read_whole_bucket(bytes, header_.layout.cells(), chain);
    });
  const uint64_t tag = hash % (1U << header_.tag_bits());
  const uint64_t base = tag * header_.layout.cells();
  visit_bucket(hash >> header_.tag_bits(), tag, tag + 1,
               [&](uint64_t number) { chain.push_back(static_cast<Position>(number - base)); });
}

void Segment::expect(std::span<const KeyHash> hashes) {
  if (ahead_ == nullptr || !ahead_->pays()) return;
  const auto read_ahead = [&](auto extent_of) {
    std::vector<uint32_t> numbers;
    for (const KeyHash hash : hashes) {
      const auto [offset, size] = extent_of(hash >> header_.tag_bits());
      for (uint64_t at = offset; at < uint64_t{offset} + size; at += kPageBytes - at % kPageBytes) {
        const auto number = static_cast<uint32_t>(at / kPageBytes);
        if (numbers.empty() || number > numbers.back()) numbers.push_back(number);
      }
    }
    ahead_->pages(id_, numbers);
  };
  read_ahead([&](uint32_t bucket) { return std::pair(entry_of(bucket), sizeof(Entry)); });
  read_ahead([&](uint32_t bucket) { return extent(bucket); });
}

float Segment::estimate(KeyHash hash) {
  const float records_a_byte =
      static_cast<float>(header_.records) / static_cast<float>(header_.directory_at + 1);
  const auto keys_in_bucket = static_cast<float>(1U << header_.tag_bits());
  return static_cast<float>(extent(hash >> header_.tag_bits()).second) * records_a_byte / keys_in_bucket;
}

void Segment::read_range(KeyHash begin, KeyHash end, std::vector<Record>& records) {
  const unsigned tag_bits = header_.tag_bits();
  const uint64_t cells = header_.layout.cells();
  for (uint32_t bucket = begin >> tag_bits; bucket << tag_bits < end; ++bucket) {
    const KeyHash first = bucket << tag_bits;
    KeyHash hash = std::max(begin, first);
    uint64_t base = (hash - first) * cells;
    visit_bucket(bucket, hash - first, std::min(end - first, 1U << tag_bits), [&](uint64_t number) {
      if (number - base >= cells) {
        hash = first + static_cast<KeyHash>(number / cells);
        base = (hash - first) * cells;
      }
      records.push_back({hash, static_cast<Position>(number - base)});
    });
  }
}

SegmentWriter::SegmentWriter(SegmentTable table, Layout layout, uint64_t expected_records)
    : table_(table), draft_(table.start()), cells_(layout.cells()) {
  const auto fitting_bits = static_cast<unsigned>(std::bit_width(expected_records / kLeastLoad | 1U)) - 1;
  header_.bucket_bits = std::min(fitting_bits, kKeyBits);
  header_.layout = std::move(layout);
}

void SegmentWriter::close_bucket() {
  append_bucket(unwritten_, numbers_, header_.bound());
  header_.records += numbers_.size();
  numbers_.clear();
  directory_.push_back(static_cast<uint32_t>(pages_written_ * kPageBytes + unwritten_.size()));
  if (unwritten_.size() >= kPagesATurn * kPageBytes) write_pages(unwritten_.size() / kPageBytes);
}

void SegmentWriter::write_pages(size_t count) {
  table_.write_pages(draft_.id, pages_written_, std::string_view(unwritten_).substr(0, count * kPageBytes));
  pages_written_ += static_cast<uint32_t>(count);
  unwritten_.erase(0, count * kPageBytes);
}

void SegmentWriter::finish() {
  while (directory_.size() <= header_.buckets()) close_bucket();
  header_.directory_at = directory_.back();
  unwritten_.append(reinterpret_cast<const char*>(directory_.data()), 4 * directory_.size());
  write_pages(unwritten_.size() / kPageBytes + 1);
}

void SegmentWriter::publish() {
  std::vector<SongId> songs;
  for (const Layout::Stretch& stretch : header_.layout.stretches()) songs.push_back(stretch.song);
  table_.publish(draft_.id, encode(header_), songs);
}

void write_segment(SegmentTable segments, MemoryTable& table) {
  SegmentWriter writer(segments, table.layout(), table.records());
  std::vector<Position> chain;
  for (const KeyHash hash : table.hashes()) {
    table.read(hash, chain);
    for (const Position position : chain) writer.add(hash, position);
  }
  writer.finish();
  writer.publish();
}

}  // namespace earmark
