#pragma once

#include <algorithm>
#include <vector>

#include "fingerprint/keys.h"
#include "store/catalogue.h"

namespace earmark {

/// A record's (song, time) as one number: the songs of a table lie end to end on one line of cells.
using Position = uint32_t;

constexpr Frames kCellFrames = 4;
/// Songs start on a multiple of this, and this many empty cells precede each one. So a clip that begins
/// before its song still votes inside that song's stretch of the line.
constexpr Position kBlockCells = 256;
/// About 600 hours. It bounds the size of one merge.
constexpr Position kMostCells = 1U << 25U;

/// Which song lies where.
class Layout {
 public:
  struct Stretch {
    SongId song = 0;
    Position begin = 0;
    Position end = 0;
    bool removed = false;
  };

  /// Returns the position of the song's time 0.
  Position add(SongId song, Position blocks, bool removed = false) {
    const Position begin = cells();
    stretches_.push_back({song, begin, begin + blocks * kBlockCells, removed});
    has_removed_ |= removed;
    return begin + kBlockCells;
  }

  static Position blocks_for(Frames last_time) {
    return static_cast<Position>(last_time / kCellFrames) / kBlockCells + 2;
  }

  /// `position` is below `cells()`.
  [[nodiscard]] const Stretch& at(Position position) const {
    return *std::ranges::upper_bound(stretches_, position, {}, &Stretch::end);
  }

  [[nodiscard]] Position cells() const { return stretches_.empty() ? 0 : stretches_.back().end; }
  [[nodiscard]] bool has_removed() const { return has_removed_; }
  [[nodiscard]] const std::vector<Stretch>& stretches() const { return stretches_; }

 private:
  std::vector<Stretch> stretches_;
  bool has_removed_ = false;
};

}  // namespace earmark
