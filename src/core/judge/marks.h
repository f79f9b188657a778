#pragma once

#include "core/salience/hearing.h"
#include "core/salience/sound.h"
#include "core/search/alignment.h"

namespace earmark {

/// A point of a clip at which a song has a peak, or at which the clip claims one that the song lacks.
struct PeakMark {
  static constexpr size_t kTraits = 60;
  static constexpr float kStepsAUnit = 24;
  /// Marks are grouped by onset, by note, and by half second.
  static constexpr size_t kGroupings = 3;

  /// What the clip and the song are like around it. The first is positive only for a peak of the song.
  std::array<int8_t, kTraits> traits{};
  /// In each grouping, the groups are numbered from 0 without gaps.
  std::array<uint16_t, kGroupings> groups{};
};

/// `hearing` is the ear's, of `sound`. `song` holds the peaks around the alignment.
std::vector<PeakMark> marks_of(const Sound& sound, const Hearing& hearing, std::span<const Peak> song,
                               const Alignment& alignment);

}  // namespace earmark
