#pragma once

// One hash table of a segment, for one kind of key:
//
//   ┌──────────┬──────────┬───┬──────────────┬─────────────────────────────────────────────┐
//   │ bucket 0 │ bucket 1 │ … │ bucket B − 1 │ directory: B + 1 offsets, 32-bit, LSB first │
//   └──────────┴──────────┴───┴──────────────┴─────────────────────────────────────────────┘
//
// The top bits of a key pick its bucket, and the rest are its tag. A bucket (library/segments/bucket.h) holds
// tag × cells + position for each record, so every chain is one run in it.

#include "core/fingerprint/triplets.h"
#include "core/index/key_hash.h"
#include "core/index/records.h"
#include "library/segments/page_cache.h"
#include "library/store/read_ahead.h"

namespace earmark {

struct KeyKind {
  unsigned key_bits;
  unsigned chain_bits;  ///< the top ones, which all the keys of a chain share

  [[nodiscard]] constexpr uint32_t chains() const { return 1U << chain_bits; }
  /// With fewer, a bucket's numbers would not fit in 56 bits.
  [[nodiscard]] constexpr unsigned least_bucket_bits() const {
    constexpr unsigned kMostTagBits = 29;
    return key_bits - std::min(key_bits, kMostTagBits);
  }
};
constexpr KeyKind kPairKeys{kKeyBits, kKeyBits};
constexpr KeyKind kTripletKeys{kTripletKeyBits, kShapeBits};

/// What is known of a table without reading a page.
struct TableHeader {
  KeyKind kind = kPairKeys;
  uint64_t start = 0;  ///< in its segment's bytes. Its offsets count from here.
  unsigned bucket_bits = 0;
  uint64_t records = 0;
  uint64_t directory_at = 0;

  /// How many low bits of a key tell it from the others in its bucket.
  [[nodiscard]] unsigned tag_bits() const { return kind.key_bits - bucket_bits; }
  [[nodiscard]] uint32_t buckets() const { return 1U << bucket_bits; }
  [[nodiscard]] uint32_t bucket_of(uint32_t chain) const { return chain >> (kind.chain_bits - bucket_bits); }
  [[nodiscard]] uint64_t end() const { return start + directory_at + 4 * (buckets() + uint64_t{1}); }
};

/// Where a segment's pages come from.
struct PageSource {
  PageCache& pages;
  PageCache& directory = pages;  ///< a search wants those again and again
  ReadAhead* ahead = nullptr;
};

/// It reads only the pages that a look-up needs.
class StoredTable final : public Records {
 public:
  StoredTable(SegmentId segment, const TableHeader& header, Position cells, PageSource source)
      : segment_(segment), header_(header), cells_(cells), source_(source) {}

  void read_range(uint32_t begin, uint32_t end, std::vector<Record>& records) override;
  void expect(std::span<const uint32_t> chains) override;
  float estimate(uint32_t chain) override;
  [[nodiscard]] uint64_t size() const override { return header_.records; }

  /// Replaces `positions` by those of one key, at less cost than `read_range`.
  void read(uint32_t key, std::vector<Position>& positions);

 private:
  /// In the directory: where a bucket starts, and where the next does.
  using Entry = std::array<uint32_t, 2>;
  struct Extent {
    uint64_t offset;
    uint32_t size;
  };

  [[nodiscard]] Extent entry_of(uint32_t bucket) const {
    return {header_.start + header_.directory_at + uint64_t{4} * bucket, sizeof(Entry)};
  }
  Extent extent(uint32_t bucket);
  template <class Decode>
  void decode_bucket(uint32_t bucket, Decode decode);
  template <class Visit>
  void visit_bucket(uint32_t bucket, uint64_t first_tag, uint64_t end_tag, Visit visit);

  SegmentId segment_;
  TableHeader header_;
  uint64_t cells_;
  PageSource source_;
};

}  // namespace earmark
