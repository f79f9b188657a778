#include "library/segments/stored_table.h"

#include <fmt/format.h>

#include "core/base/simd.h"
#include "library/segments/bucket.h"

namespace earmark {

StoredTable::Extent StoredTable::extent(uint32_t bucket) {
  Entry ends{};
  std::memcpy(ends.data(), source_.directory.bytes(segment_, entry_of(bucket).offset, sizeof ends).data(),
              sizeof ends);
  if (ends[0] > ends[1] || ends[1] > header_.directory_at) {
    fail_damaged(source_.pages.path(), fmt::format("the directory of segment {} makes no sense", segment_));
  }
  return {header_.start + ends[0], ends[1] - ends[0]};
}

template <class Decode>
void StoredTable::decode_bucket(uint32_t bucket, Decode decode) {
  const auto [offset, size] = extent(bucket);
  if (size == 0) return;
  const std::string_view bytes = source_.pages.bytes(segment_, offset, size);
  bool sound = false;
  vectorised([&] { sound = decode(bytes); });
  if (!sound)
    fail_damaged(source_.pages.path(),
                 fmt::format("bucket {} of segment {} makes no sense", bucket, segment_));
}

template <class Visit>
void StoredTable::visit_bucket(uint32_t bucket, uint64_t first_tag, uint64_t end_tag, Visit visit) {
  decode_bucket(bucket, [&](std::string_view bytes) {
    return read_bucket(bytes, cells_ << header_.tag_bits(), first_tag * cells_, end_tag * cells_, visit);
  });
}

void StoredTable::read(uint32_t key, std::vector<Position>& positions) {
  positions.clear();
  if (header_.tag_bits() == 0)  // as in every large segment
    return decode_bucket(key, [&](std::string_view bytes) {
      return read_whole_bucket(bytes, static_cast<Position>(cells_), positions);
    });
  const uint64_t tag = key % (1U << header_.tag_bits());
  const uint64_t base = tag * cells_;
  visit_bucket(key >> header_.tag_bits(), tag, tag + 1,
               [&](uint64_t number) { positions.push_back(static_cast<Position>(number - base)); });
}

void StoredTable::read_range(uint32_t begin, uint32_t end, std::vector<Record>& records) {
  const unsigned tag_bits = header_.tag_bits();
  const uint64_t cells = cells_;
  begin <<= header_.kind.key_bits - header_.kind.chain_bits;
  end <<= header_.kind.key_bits - header_.kind.chain_bits;
  for (uint32_t bucket = begin >> tag_bits; bucket << tag_bits < end; ++bucket) {
    const uint32_t first = bucket << tag_bits;
    uint32_t key = std::max(begin, first);
    uint64_t base = (key - first) * cells;
    visit_bucket(bucket, key - first, std::min(end - first, 1U << tag_bits), [&](uint64_t number) {
      if (number - base >= cells) {
        key = first + static_cast<uint32_t>(number / cells);
        base = (key - first) * cells;
      }
      records.push_back({key, static_cast<Position>(number - base)});
    });
  }
}

void StoredTable::expect(std::span<const uint32_t> chains) {
  if (source_.ahead == nullptr || !source_.ahead->pays()) return;
  const auto read_ahead = [&](auto extent_of) {
    std::vector<uint32_t> numbers;
    for (const uint32_t chain : chains) {
      const auto [offset, size] = extent_of(header_.bucket_of(chain));
      for (uint64_t at = offset; at < offset + size; at += kPageBytes - at % kPageBytes) {
        const auto number = static_cast<uint32_t>(at / kPageBytes);
        if (numbers.empty() || number > numbers.back()) numbers.push_back(number);
      }
    }
    source_.ahead->pages(segment_, numbers);
  };
  read_ahead([&](uint32_t bucket) { return entry_of(bucket); });
  read_ahead([&](uint32_t bucket) { return extent(bucket); });
}

float StoredTable::estimate(uint32_t chain) {
  const float records_a_byte =
      static_cast<float>(header_.records) / static_cast<float>(header_.directory_at + 1);
  const auto chains_in_bucket = static_cast<float>(header_.kind.chains() >> header_.bucket_bits);
  return static_cast<float>(extent(header_.bucket_of(chain)).size) * records_a_byte / chains_in_bucket;
}

}  // namespace earmark
