#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "core/hashing/hash_functions.h"

namespace earmark::hashing {

/// The size of a filter, and the cells of a key in it.
struct BloomShape {
  /// The smallest shape that holds `keys` at the given rate of false positives.
  BloomShape(size_t keys, double false_positive_rate) {
    if (!(false_positive_rate > 0 && false_positive_rate < 1)) {
      throw std::invalid_argument("a Bloom filter's false-positive rate lies between 0 and 1");
    }
    const double ideal_hashes = -std::log2(false_positive_rate);
    hashes = std::max(1U, static_cast<unsigned>(std::lround(ideal_hashes)));
    cells = static_cast<size_t>(static_cast<double>(keys) * ideal_hashes / std::numbers::ln2) + 1;
  }

  /// Whether `test(cell)` holds for all the cells of a key. Two hashes stand in for all of them
  /// (Kirsch and Mitzenmacher).
  template <class Test>
  [[nodiscard]] bool all_cells(uint64_t hash, Test test) const {
    uint64_t position = scramble(hash);
    const uint64_t stride = scramble(position + 1);
    for (unsigned i = 0; i < hashes; ++i, position += stride) {
      if (!test(static_cast<size_t>(static_cast<Wide>(position) * cells >> 64U))) return false;
    }
    return true;
  }

  template <class Visit>
  void each_cell(uint64_t hash, Visit visit) const {
    static_cast<void>(all_cells(hash, [&](size_t cell) {
      visit(cell);
      return true;
    }));
  }

  size_t cells;
  unsigned hashes;
};

/// A set that may claim a key that it lacks, and never denies one that it holds.
template <class Key, class Hash = UniversalHash>
class BloomFilter {
 public:
  BloomFilter(size_t keys, double false_positive_rate)
      : shape_(keys, false_positive_rate), words_(shape_.cells / 64 + 1) {}

  void insert(const Key& key) {
    shape_.each_cell(hash_(key), [&](size_t cell) { words_[cell / 64] |= uint64_t{1} << (cell % 64); });
  }

  [[nodiscard]] bool may_contain(const Key& key) const {
    return shape_.all_cells(hash_(key),
                            [&](size_t cell) { return (words_[cell / 64] >> (cell % 64) & 1U) != 0; });
  }

  [[nodiscard]] const BloomShape& shape() const { return shape_; }

 private:
  Hash hash_;
  BloomShape shape_;
  std::vector<uint64_t> words_;
};

/// A Bloom filter that can forget, with a 4-bit counter for each cell. A counter that reaches 15 stays
/// there, as lowering it could deny a key that is present.
template <class Key, class Hash = UniversalHash>
class CountingBloomFilter {
 public:
  CountingBloomFilter(size_t keys, double false_positive_rate)
      : shape_(keys, false_positive_rate), pairs_(shape_.cells / 2 + 1) {}

  void insert(const Key& key) {
    shape_.each_cell(hash_(key), [&](size_t cell) {
      if (counter(cell) < kStuck) pairs_[cell / 2] += one(cell);
    });
  }

  /// Undoes one insertion of `key`. Returns false, and changes nothing, if the key is surely absent.
  bool remove(const Key& key) {
    if (!may_contain(key)) return false;
    shape_.each_cell(hash_(key), [&](size_t cell) {
      if (counter(cell) > 0 && counter(cell) < kStuck) pairs_[cell / 2] -= one(cell);
    });
    return true;
  }

  [[nodiscard]] bool may_contain(const Key& key) const {
    return shape_.all_cells(hash_(key), [&](size_t cell) { return counter(cell) > 0; });
  }

  [[nodiscard]] size_t bytes() const { return pairs_.size(); }

 private:
  static constexpr unsigned kStuck = 15;

  static uint8_t one(size_t cell) { return cell % 2 == 0 ? 1 : 16; }
  [[nodiscard]] unsigned counter(size_t cell) const { return pairs_[cell / 2] >> (cell % 2 * 4) & kStuck; }

  Hash hash_;
  BloomShape shape_;
  std::vector<uint8_t> pairs_;
};

}  // namespace earmark::hashing
