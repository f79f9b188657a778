#pragma once

#include <span>
#include <vector>

#include "index/layout.h"

namespace earmark {

/// Drops the votes that stand too much alone to be part of a good score, at less cost than counting them.
///
/// It winds the line of cells round a ring that fits in the processor's cache. Strangers then share a place,
/// so a count may be too high, but never too low. Every vote is added first, and then every vote is sifted.
class Sieve {
 public:
  /// With more votes than this, too many would pass.
  static constexpr size_t kMostVotes = 150'000;

  void start(size_t votes);
  /// As Tally::add.
  void add(std::span<const Position> chain, Position clip_cell, unsigned weight);
  /// The positions whose cell may reach `least_votes` with a neighbour. Valid until the next call.
  std::span<const Position> sift(std::span<const Position> chain, Position clip_cell, uint32_t least_votes);

 private:
  Position mask_ = 0;
  std::vector<uint8_t> counts_;  ///< the ring, with a spare place at each end for a copy of the other end
  std::vector<Position> kept_;
};

}  // namespace earmark
