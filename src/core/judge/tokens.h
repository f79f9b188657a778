#pragma once

#include "core/salience/analysis.h"
#include "core/salience/sound.h"
#include "core/search/alignment.h"

namespace earmark {

/// A point of a clip at which a song has a peak, or at which the clip has a likely one that the song lacks.
struct Token {
  static constexpr size_t kFeatures = 60;
  static constexpr float kStepsAUnit = 24;
  /// Tokens are grouped by onset, by note, and by half second.
  static constexpr size_t kGroupings = 3;

  /// What the clip and the song are like around it. The first is positive only for a peak of the song.
  std::array<int8_t, kFeatures> features{};
  /// In each grouping, the groups are numbered from 0 without gaps.
  std::array<uint16_t, kGroupings> groups{};
};

/// `analysis` is the salience network's, of `sound`. `song` holds the peaks around the alignment.
std::vector<Token> tokens_of(const Sound& sound, const Analysis& analysis, std::span<const Peak> song,
                             const Alignment& alignment);

}  // namespace earmark
