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
#include <vector>

#include "core/index/varint.h"

namespace earmark {

static_assert(std::endian::native == std::endian::little, "buckets are read and written as whole words");

/// A reader may touch this many bytes past a bucket's end.
constexpr size_t kBucketSlack = 8;

namespace detail {

constexpr unsigned kWordBits = 56;

/// At least 57 bits, starting at `bit`.
inline uint64_t bits_at(const char* bytes, uint64_t bit) {
  uint64_t word = 0;
  std::memcpy(&word, bytes + bit / 8, sizeof word);
  return word >> (bit % 8);
}

struct BucketShape {
  BucketShape(uint64_t numbers, uint64_t bound)
      : count(numbers),
        low_bits(static_cast<unsigned>(std::bit_width(bound / count | 1U)) - 1),
        highs_at(count * low_bits),
        bits(highs_at + count + (bound >> low_bits)) {}

  [[nodiscard]] uint64_t high_bits() const { return bits - highs_at; }
  /// Up to kWordBits of them, from `at` on.
  [[nodiscard]] uint64_t highs(std::string_view bytes, uint64_t at) const {
    return bits_at(bytes.data(), highs_at + at) &
           ((uint64_t{1} << std::min<uint64_t>(kWordBits, high_bits() - at)) - 1);
  }
  [[nodiscard]] uint64_t low(std::string_view bytes, uint64_t index) const {
    return bits_at(bytes.data(), index * low_bits) & ((uint64_t{1} << low_bits) - 1);
  }

  uint64_t count;
  unsigned low_bits;
  uint64_t highs_at;
  uint64_t bits;
};

/// Removes the count from the front of a bucket that is not empty. Nothing if the rest does not fit it.
inline std::optional<BucketShape> take_shape(std::string_view& bytes, uint64_t bound) {
  const uint64_t count = take_varint(bytes).value_or(0);
  if (count == 0 || count > 8 * bytes.size()) return std::nullopt;
  const BucketShape shape(count, bound);
  return (shape.bits + 7) / 8 == bytes.size() ? std::optional(shape) : std::nullopt;
}

/// Clears the ones that lie below the first `zeros` zeros, of which there is at least one.
inline uint64_t past_zeros(uint64_t word, uint64_t zeros) {
  if (zeros > static_cast<uint64_t>(std::popcount(~word))) return 0;
  unsigned at = 0;
  for (unsigned step = 32; step > 0; step /= 2) {
    const auto found = static_cast<uint64_t>(std::popcount(~word << (64 - at - step)));
    at += found < zeros ? step : 0;
  }
  return word >> at << at;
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
  const std::optional<detail::BucketShape> found = detail::take_shape(bytes, bound);
  if (!found) return false;
  const detail::BucketShape shape = *found;
  uint64_t index = 0;
  uint64_t previous = 0;
  for (uint64_t at = 0; at < shape.high_bits(); at += detail::kWordBits) {
    uint64_t word = shape.highs(bytes, at);
    const uint64_t after = index + static_cast<uint64_t>(std::popcount(word));
    if (after > shape.count) return false;
    // The numbers before the zero that ends the last high part below `begin` are all too low.
    if (const uint64_t zeros_before = at - index; zeros_before < begin >> shape.low_bits) {
      word = detail::past_zeros(word, (begin >> shape.low_bits) - zeros_before);
      index = after - static_cast<uint64_t>(std::popcount(word));
    }
    for (; index < after; ++index, word &= word - 1) {
      const uint64_t high = at + static_cast<uint64_t>(std::countr_zero(word)) - index;
      const uint64_t number = high << shape.low_bits | shape.low(bytes, index);
      if (number >= end) return number < bound;
      if (number < previous) return false;
      previous = number;
      if (number >= begin) visit(number);
    }
  }
  return index == shape.count;
}

/// Replaces `numbers` by all those of a bucket that is not empty, at less cost than `read_bucket`.
/// Returns false if the bytes are no such bucket.
[[nodiscard]] inline bool read_whole_bucket(std::string_view bytes, uint32_t bound,
                                            std::vector<uint32_t>& numbers) {
  const std::optional<detail::BucketShape> found = detail::take_shape(bytes, bound);
  if (!found || found->high_bits() > UINT32_MAX) return false;
  const detail::BucketShape shape = *found;
  // A word's ones are taken in whole batches, so that few branches depend on how many they are.
  constexpr unsigned kBatch = 8;
  numbers.resize(shape.count + kBatch);
  uint32_t* const out = numbers.data();
  uint64_t index = 0;
  for (uint64_t at = 0; at < shape.high_bits(); at += detail::kWordBits) {
    uint64_t word = shape.highs(bytes, at);
    const uint64_t after = index + static_cast<uint64_t>(std::popcount(word));
    if (after > shape.count) return false;
    for (; index < after; index += kBatch) {
      for (unsigned i = 0; i < kBatch; ++i, word &= word - 1)
        out[index + i] = static_cast<uint32_t>(at + static_cast<uint64_t>(std::countr_zero(word)));
    }
    index = after;
  }
  if (index != shape.count) return false;
  for (uint32_t i = 0; i < index; ++i)
    out[i] = (out[i] - i) << shape.low_bits | static_cast<uint32_t>(shape.low(bytes, i));
  uint32_t falls = 0;
  for (size_t i = 1; i < index; ++i) falls |= out[i] < out[i - 1] ? 1 : 0;
  numbers.resize(shape.count);
  return falls == 0 && numbers.back() < bound;
}

}  // namespace earmark
