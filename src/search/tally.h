#pragma once

#include <span>
#include <vector>

#include "index/layout.h"

namespace earmark {

/// Counts votes along one table's line of cells.
///
/// The line may be far larger than the processor's cache, so votes are first dealt into stripes, and each
/// stripe is then counted in one small array. It keeps its memory from one count to the next.
class Tally {
 public:
  static constexpr unsigned kHeaviestVote = 15;

  struct Score {
    Position cell = 0;
    uint32_t votes = 0;  ///< in this cell and the next: rounding and echo spread a match over two

    bool operator==(const Score&) const = default;
  };

  void start(const Layout& layout);

  /// A key in the clip's cell `clip_cell` votes for each place where its `chain` would put the clip's start.
  void add(std::span<const Position> chain, Position clip_cell, unsigned weight) {
    const unsigned bits = stripe_bits_;
    std::vector<uint32_t>* const stripes = stripes_.data();
    for (const Position position : chain) {
      const Position cell = position - clip_cell;
      if (position >= clip_cell) stripes[cell >> bits].push_back(cell * (kHeaviestVote + 1) + weight);
    }
  }

  /// The best score of each of the `count` best blocks, best first. Removed songs have none, and nor
  /// has a block with fewer than `least_votes`.
  std::vector<Score> finish(size_t count, uint32_t least_votes = 1);

 private:
  static_assert(uint64_t{kMostCells} * (kHeaviestVote + 1) <= UINT32_MAX, "a vote holds its cell and weight");

  const Layout* layout_ = nullptr;
  unsigned stripe_bits_ = 0;
  std::vector<std::vector<uint32_t>> stripes_;
  std::vector<uint16_t> counts_;
};

}  // namespace earmark
