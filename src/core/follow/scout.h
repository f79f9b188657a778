#pragma once

// Tells what a stream's unexplained sound is, for a small share of what the ear costs. Music shows through
// talk by filling its pauses, and by partials that hold their pitch for longer than a voice's do.

#include <vector>

#include "core/follow/trail.h"

namespace earmark {

constexpr Frames kFramesAMoment = 4;
/// In each of six bands: its level and slope, how peaked it is, and how long its peaks last.
using Moment = std::array<float, 48>;

/// None depends on the volume.
std::vector<Moment> moments_of(const Sound& sound);

struct Scene {
  /// From the first to the last few seconds that are neither bare talk nor clear music, if any. Only the ear
  /// can search those.
  Span murky;
  bool has_clear_music = false;
};

/// A small network, fitted by tools/fit/fit_scout.py, weighs each moment.
Scene scout(const Sound& sound);

/// That network's layers.
std::span<const float> scout_weights();

}  // namespace earmark
