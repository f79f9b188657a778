#pragma once

#include <bit>
#include <span>
#include <vector>

#include "core/index/key_hash.h"
#include "core/index/layout.h"

namespace earmark {

/// Chains that lie one after another in memory. A bit for each hash tells whether it has a chain, and
/// the bits before it tell which. So most look-ups that find nothing stay in the processor's cache.
class Unpacked {
 public:
  explicit Unpacked(size_t records) : words_(kKeyHashes / kWordBits) { positions_.reserve(records); }
  /// Each hash's chain lies among `positions`, up to its entry in `ends`.
  Unpacked(std::vector<Position> positions, std::span<const uint32_t> ends)
      : words_(kKeyHashes / kWordBits), positions_(std::move(positions)) {
    for (KeyHash hash = 0; hash < kKeyHashes; ++hash) {
      if (ends[hash] == starts_.back()) continue;
      begin_chain(hash);
      starts_.back() = ends[hash];
    }
  }

  /// Records come in order of hash and then position.
  void add(KeyHash hash, Position position) {
    if ((words_[hash / kWordBits].held >> hash % kWordBits & 1U) == 0) begin_chain(hash);
    positions_.push_back(position);
    ++starts_.back();
  }

  /// With no branch, so that one look-up's wait for memory overlaps with the next one's.
  [[nodiscard]] std::span<const Position> chain(KeyHash hash) const {
    const Word word = words_[hash / kWordBits];
    const uint32_t held = word.held >> hash % kWordBits & 1U;
    const uint32_t before = word.held & ((1U << hash % kWordBits) - 1);
    const uint32_t* const start = &starts_[size_t{held} * (word.chains_before + std::popcount(before))];
    return {positions_.data() + start[0], positions_.data() + start[held]};
  }
  /// All the chains, one after another.
  [[nodiscard]] const Position* positions() const { return positions_.data(); }
  [[nodiscard]] size_t records() const { return positions_.size(); }

 private:
  static constexpr KeyHash kWordBits = 32;
  struct Word {
    uint32_t held = 0;
    uint32_t chains_before = 0;
  };

  void begin_chain(KeyHash hash) {
    Word& word = words_[hash / kWordBits];
    if (word.held == 0) word.chains_before = static_cast<uint32_t>(starts_.size() - 1);
    word.held |= 1U << hash % kWordBits;
    starts_.push_back(starts_.back());
  }

  std::vector<Word> words_;
  std::vector<uint32_t> starts_{0};  ///< of each chain among the positions, and then the end of the last
  std::vector<Position> positions_;
};

}  // namespace earmark
