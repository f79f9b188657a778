#pragma once

#include <span>
#include <vector>

#include "core/index/layout.h"

namespace earmark {

/// Counts votes along one table's line of cells.
///
/// The line may be far larger than the processor's cache, so votes are first dealt into stripes, and each
/// stripe is then counted in one small array. It keeps its memory from one count to the next.
class Histogram {
 public:
  static constexpr unsigned kHeaviestVote = 15;

  struct Score {
    Position cell = 0;
    uint32_t votes = 0;  ///< in this cell and the next: rounding and echo spread a match over two

    bool operator==(const Score&) const = default;
  };

  /// `add` will be called no more than `probes` times.
  void start(const Layout& layout, size_t probes);

  /// A key in the clip's cell `clip_cell` votes for each place where its `chain` would put the clip's start.
  void add(std::span<const Position> chain, Position clip_cell, unsigned weight) {
    const unsigned bits = stripe_bits_;
    const auto probe = static_cast<uint32_t>(weights_.size()) << bits;
    weights_.push_back(static_cast<uint8_t>(weight));
    std::vector<uint32_t>* const stripes = stripes_.data();
    for (const Position position : chain) {
      if (position < clip_cell) continue;
      const Position cell = position - clip_cell;
      std::vector<uint32_t>& stripe = stripes[cell >> bits];
      stripe.push_back(probe | (cell & ((1U << bits) - 1)));
      // The processor foresees only a few streams of writes by itself.
      __builtin_prefetch(reinterpret_cast<const char*>(&stripe.back()) + kCacheLine, 1);
    }
  }

  /// The best score of each of the `count` best blocks, best first. Removed songs have none, and nor
  /// has a block with fewer than `least_votes`.
  std::vector<Score> finish(size_t count, uint32_t least_votes = 1);

  struct Vote {
    uint32_t score = 0;
    uint32_t probe = 0;
  };
  /// Which calls of `add` voted for each of the `scores`.
  std::vector<Vote> votes_for(std::span<const Score> scores);

 private:
  static constexpr size_t kCacheLine = 64;

  const Layout* layout_ = nullptr;
  unsigned stripe_bits_ = 0;
  /// A vote holds the number of its probe, above its place in the stripe.
  std::vector<std::vector<uint32_t>> stripes_;
  std::vector<uint8_t> weights_;  ///< of each probe
  /// Zeros, between counts. One stripe's, with a spare place at each end.
  std::vector<uint16_t> counts_;
  std::vector<Position> notable_;
  std::vector<uint64_t> wanted_;  ///< zeros too: a bit for each place of a stripe
};

}  // namespace earmark
