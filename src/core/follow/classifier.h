#pragma once

// A speech and music classifier. It tells what a stream's unexplained sound is, for a small share of what the
// salience network costs. Music shows through talk by filling its pauses, and by partials that hold their
// pitch for longer than a voice's do.

#include <vector>

#include "core/follow/salience_buffer.h"

namespace earmark {

constexpr Frames kClassifierHop = 4;
/// In each of six bands: its level and slope, how peaked it is, and how long its peaks last.
using BandFeatures = std::array<float, 48>;

/// None depends on the volume.
std::vector<BandFeatures> band_features_of(const Sound& sound);

struct Classification {
  /// From the first to the last few seconds that are neither bare talk nor clear music, if any. Only the
  /// salience network can search those.
  Span mixed;
  bool has_clear_music = false;
};

/// A small network, fitted by tools/fit/fit_classifier.py, weighs each hop.
Classification classify(const Sound& sound);

/// That network's layers.
std::span<const float> classifier_weights();

}  // namespace earmark
