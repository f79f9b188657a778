#pragma once

#include "core/index/memory_table.h"
#include "library/segments/page_cache.h"
#include "library/store/read_ahead.h"

namespace earmark {

/// What is known of a segment without reading a page.
struct SegmentHeader {
  unsigned bucket_bits = 0;
  uint64_t records = 0;
  uint64_t directory_at = 0;
  Layout layout;

  /// How many low bits of a key's hash tell it from the others in its bucket.
  [[nodiscard]] unsigned tag_bits() const { return kKeyBits - bucket_bits; }
  [[nodiscard]] uint32_t buckets() const { return 1U << bucket_bits; }
  [[nodiscard]] uint64_t bound() const { return uint64_t{layout.cells()} << tag_bits(); }
  [[nodiscard]] uint64_t pages() const {
    return (directory_at + 4 * (buckets() + uint64_t{1}) - 1) / kPageBytes + 1;
  }
};

/// An immutable, stored hash table. It reads only the pages that a look-up needs.
class Segment final : public Chains {
 public:
  struct Record {
    KeyHash hash;
    Position position;
  };

  /// To be read from end to end.
  Segment(SegmentRow row, PageCache& pages) : Segment(std::move(row), pages, pages, nullptr) {}
  /// To be searched, with a cache for its directory alone, whose pages are wanted again and again.
  Segment(SegmentRow row, PageCache& pages, PageCache& directory, ReadAhead* ahead);

  void read(KeyHash hash, std::vector<Position>& chain) override;
  void expect(std::span<const KeyHash> hashes) override;
  const Unpacked* unpacked(size_t lookups) override;
  float estimate(KeyHash hash) override;
  [[nodiscard]] const Layout& layout() const override { return header_.layout; }
  [[nodiscard]] uint64_t records() const override { return header_.records; }

  /// Appends the records whose hashes run from `begin` up to `end`, in order of hash and then position.
  void read_range(KeyHash begin, KeyHash end, std::vector<Record>& records);

  /// Lets it decode all its chains into memory, once look-ups have cost about as much as that would.
  void allow_unpacking() { may_unpack_ = true; }

  [[nodiscard]] SegmentId id() const { return id_; }
  [[nodiscard]] const SegmentHeader& header() const { return header_; }

 private:
  /// In the directory: where a bucket starts, and where the next does.
  using Entry = std::array<uint32_t, 2>;

  [[nodiscard]] uint64_t entry_of(uint32_t bucket) const {
    return header_.directory_at + uint64_t{4} * bucket;
  }
  std::pair<uint32_t, uint32_t> extent(uint32_t bucket);
  template <class Decode>
  void decode_bucket(uint32_t bucket, Decode decode);
  template <class Visit>
  void visit_bucket(uint32_t bucket, uint64_t first_tag, uint64_t end_tag, Visit visit);

  SegmentId id_;
  SegmentHeader header_;
  PageCache& pages_;
  PageCache& directory_;
  ReadAhead* ahead_;
  bool may_unpack_ = false;
  uint64_t lookups_ = 0;
  std::optional<Unpacked> unpacked_;
};

/// Writes a new segment, a few pages at a time. Nobody sees it until it is published.
class SegmentWriter {
 public:
  SegmentWriter(SegmentTable table, Layout layout, uint64_t expected_records);

  /// Records come in order of hash and then position.
  void add(KeyHash hash, Position position) {
    while (hash >> header_.tag_bits() >= directory_.size()) close_bucket();
    numbers_.push_back(uint64_t{hash & ((1U << header_.tag_bits()) - 1)} * cells_ + position);
  }

  /// Writes its last pages.
  void finish();
  void publish();

 private:
  void close_bucket();
  void write_pages(size_t count);

  SegmentTable table_;
  Draft draft_;
  SegmentHeader header_;
  Position cells_;
  std::vector<uint64_t> numbers_;
  std::vector<uint32_t> directory_{0};
  std::string unwritten_;
  uint32_t pages_written_ = 0;
};

/// Writes the table out as a new segment.
void write_segment(SegmentTable segments, MemoryTable& table);

}  // namespace earmark
