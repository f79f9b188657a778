#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/fingerprint/keys.h"

namespace earmark {

/// A record's (song, time) as one number: the songs of a table lie end to end on one line of cells.
using Position = uint32_t;

constexpr Frames kCellFrames = 4;
/// Songs start on a multiple of this, and this many empty cells precede each one. So a clip that begins
/// before its song still votes inside that song's stretch of the line.
constexpr Position kBlockCells = 256;
/// About 2,400 hours. It bounds the size of one merge.
constexpr Position kMostCells = 1U << 27U;

/// Where a peak at `time` lies, in a song whose stretch of the line starts at `begin`.
constexpr Position position_of(Position begin, Frames time) {
  return begin + kBlockCells + static_cast<Position>(time / kCellFrames);
}

/// Which song lies where. It stays in its stored form, four bytes a song, since a search of a large library
/// asks about very few of its songs.
class Layout {
 public:
  struct Stretch {
    SongId song = 0;
    Position begin = 0;
    Position end = 0;
    bool removed = false;

    bool operator==(const Stretch&) const = default;
  };

  /// The layout whose `bytes()` these are, or nothing if they make no sense. `removed` is sorted.
  static std::optional<Layout> from_bytes(std::string bytes, std::span<const SongId> removed);

  /// Returns where the song's stretch begins.
  Position add(SongId song, Position blocks, bool removed = false);

  static Position blocks_for(Frames last_time) {
    return static_cast<Position>(last_time / kCellFrames) / kBlockCells + 2;
  }

  /// `position` is below `cells()`.
  [[nodiscard]] Stretch at(Position position) const;
  [[nodiscard]] bool is_removed(Position position) const;
  [[nodiscard]] std::vector<Stretch> stretches() const;

  [[nodiscard]] Position cells() const { return cells_; }
  [[nodiscard]] Position live_cells() const;
  [[nodiscard]] size_t songs() const { return songs_; }
  /// Two varints for each song: its id, and its length in blocks.
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  /// Where one song in every few starts, on the line and in the bytes.
  struct Milestone {
    Position begin;
    uint32_t byte;
  };

  Stretch take(std::string_view& bytes, Position begin) const;

  std::string bytes_;
  std::vector<Milestone> milestones_;
  std::vector<Stretch> removed_;
  size_t songs_ = 0;
  Position cells_ = 0;
};

}  // namespace earmark
