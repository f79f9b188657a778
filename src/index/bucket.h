#pragma once

// A bucket is a sorted list of n numbers below a bound U, in Elias–Fano code:
//
//   ┌──────────┬──────────────────────┬────────────────────────────────────────────┐
//   │ varint n │ n × L bits: each     │ n + (U >> L) bits: number i sets the bit   │
//   │          │ number's low L bits  │ at i + (number >> L)                       │
//   └──────────┴──────────────────────┴────────────────────────────────────────────┘
//
// L is ⌊log2(U / n)⌋, or 0. Bits fill each byte from its lowest. An empty bucket has no bytes.
// That takes about log2(U / n) + 2 bits a number, and a range is found without decoding what precedes it.

#include <bit>
#include <cstring>
#include <span>

#include "index/varint.h"

namespace earmark {

static_assert(std::endian::native == std::endian::little, "buckets are read and written as whole words");

/// A reader may touch this many bytes past a bucket's end.
constexpr size_t kBucketSlack = 8;

namespace detail {

struct BucketShape {
  BucketShape(uint64_t count, uint64_t bound)
      : low_bits(static_cast<unsigned>(std::bit_width(bound / count | 1U)) - 1),
        highs_at(count * low_bits),
        bits(highs_at + count + (bound >> low_bits)) {}

  unsigned low_bits;
  uint64_t highs_at;
  uint64_t bits;
};

/// At least 57 bits, starting at `bit`.
inline uint64_t bits_at(const char* bytes, uint64_t bit) {
  uint64_t word = 0;
  std::memcpy(&word, bytes + bit / 8, sizeof word);
  return word >> (bit % 8);
}

}  // namespace detail

/// `numbers` are sorted, and below `bound`, which is at most 2^56.
inline void append_bucket(std::string& bytes, std::span<const uint64_t> numbers, uint64_t bound) {
  if (numbers.empty()) return;
  put_varint(bytes, numbers.size());
  const detail::BucketShape shape(numbers.size(), bound);
  const size_t start = bytes.size();
  const size_t end = start + (shape.bits + 7) / 8;
  bytes.resize(end + kBucketSlack);
  char* out = &bytes[start];
  uint64_t word = 0;
  unsigned filled = 0;
  for (const uint64_t number : numbers) {
    word |= (number & ((uint64_t{1} << shape.low_bits) - 1)) << filled;
    filled += shape.low_bits;
    std::memcpy(out, &word, sizeof word);
    out += filled / 8;
    word >>= filled / 8 * 8;
    filled %= 8;
  }
  out = &bytes[start];
  for (size_t i = 0; i < numbers.size(); ++i) {
    const uint64_t bit = shape.highs_at + i + (numbers[i] >> shape.low_bits);
    out[bit / 8] = static_cast<char>(out[bit / 8] | 1 << (bit % 8));
  }
  bytes.resize(end);
}

/// Calls `visit` with each number from `begin` up to `end`, which is at most `bound`.
/// Returns false if the bytes are no such bucket.
template <class Visit>
[[nodiscard]] bool read_bucket(std::string_view bytes, uint64_t bound, uint64_t begin, uint64_t end,
                               Visit visit) {
  if (bytes.empty()) return true;
  const uint64_t count = take_varint(bytes).value_or(0);
  if (count == 0 || count > 8 * bytes.size()) return false;
  const detail::BucketShape shape(count, bound);
  if ((shape.bits + 7) / 8 != bytes.size()) return false;

  constexpr unsigned kWordBits = 56;
  const uint64_t low_mask = (uint64_t{1} << shape.low_bits) - 1;
  const uint64_t high_bits = shape.bits - shape.highs_at;
  uint64_t index = 0;
  uint64_t previous = 0;
  for (uint64_t at = 0; at < high_bits; at += kWordBits) {
    const uint64_t valid = (uint64_t{1} << std::min<uint64_t>(kWordBits, high_bits - at)) - 1;
    uint64_t word = detail::bits_at(bytes.data(), shape.highs_at + at) & valid;
    const uint64_t after = index + static_cast<uint64_t>(std::popcount(word));
    if (after > count) return false;
    if (at + kWordBits - after < begin >> shape.low_bits) index = after;  // all of this word is too low
    for (; index < after; ++index, word &= word - 1) {
      const uint64_t high = at + static_cast<uint64_t>(std::countr_zero(word)) - index;
      const uint64_t number =
          high << shape.low_bits | (detail::bits_at(bytes.data(), index * shape.low_bits) & low_mask);
      if (number >= end) return number < bound;
      if (number < previous) return false;
      previous = number;
      if (number >= begin) visit(number);
    }
  }
  return index == count;
}

}  // namespace earmark
