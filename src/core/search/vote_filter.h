#pragma once

#include <span>
#include <vector>

#include "core/index/layout.h"

namespace earmark {

/// Drops the votes that stand too much alone to be part of a good score, at less cost than counting them.
///
/// It winds the line of cells round a ring that fits in the processor's cache. Strangers then share a place,
/// so a count may be too high, but never too low. The votes lie in one list, as most chains are too short for
/// a loop of their own to pay.
class VoteFilter {
 public:
  /// With more votes than this, too many would pass.
  static constexpr size_t kMostVotes = 150'000;

  /// `add` will be given no more than so many `votes`.
  void start(size_t votes);
  /// As Histogram::add. The `probe` is any number below 2^24.
  void add(std::span<const Position> chain, Position clip_cell, unsigned weight, uint32_t probe) {
    Position* const cells = cells_.data() + count_;
    uint32_t* const marks = marks_.data() + count_;
    for (size_t i = 0; i < chain.size(); ++i) {
      cells[i] = std::max(chain[i], clip_cell) - clip_cell;
      marks[i] = probe << kWeightBits | weight;
    }
    count_ += chain.size();
  }

  /// Calls `visit(cells, weight, probe)` for each probe that has cells which may reach `least_votes` with a
  /// neighbour.
  template <class Visit>
  void pass(uint32_t least_votes, Visit visit) {
    keep(least_votes);
    for (size_t begin = 0, end = 0; begin < count_; begin = end) {
      const uint32_t mark = marks_[begin];
      while (end < count_ && marks_[end] == mark) ++end;
      visit(std::span<const Position>(&cells_[begin], end - begin), mark % (1U << kWeightBits),
            mark >> kWeightBits);
    }
  }

 private:
  static constexpr unsigned kWeightBits = 8;

  void keep(uint32_t least_votes);

  size_t count_ = 0;
  std::vector<Position> cells_;
  std::vector<uint32_t> marks_;  ///< of each vote: its probe, above its weight
  std::vector<uint8_t> counts_;  ///< the ring, with a spare place at each end for a copy of the other end
};

}  // namespace earmark
