#pragma once

#include "core/judge/coherence.h"
#include "core/judge/features.h"
#include "core/salience/analysis.h"

namespace earmark {

/// A point of a clip at which a song has a peak, or at which the clip has a likely one that the song lacks.
struct Token {
  static constexpr float kStepsAUnit = 24;
  /// Tokens are grouped by onset, by note, by band and by half second.
  static constexpr size_t kGroupings = 4;

  std::array<int8_t, width_of(kTokenFeatures)> features{};
  /// In each grouping, the groups are numbered from 0 without gaps.
  std::array<uint16_t, kGroupings> groups{};
};

/// `analysis` is of `sound`, and `song` holds the peaks around the alignment. `coherence` may be empty.
std::vector<Token> tokens_of(const Sound& sound, const Analysis& analysis, std::span<const Peak> song,
                             const Alignment& alignment, std::span<const Coherence> coherence);

}  // namespace earmark
