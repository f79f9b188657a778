#pragma once

// A speech and music classifier. It tells what a stream's unexplained sound is, for a small share of what the
// salience network costs. Music shows through talk by filling its pauses, and by partials that hold their
// pitch for longer than a voice's do.

#include <vector>

#include "core/base/weights.h"
#include "core/follow/findings.h"
#include "core/salience/sound.h"
#include "core/salience/span.h"

namespace earmark {

constexpr Frames kClassifierHop = 4;
constexpr auto kBandFeatures =
    std::to_array<Feature>({{"level"}, {"slope"}, {"peaked"}, {"as_before", 3}, {"held", 2}});
/// Those, in each of six bands.
using BandFeatures = std::array<float, 48>;

/// None depends on the volume.
std::vector<BandFeatures> band_features_of(const Sound& sound);

/// The log odds that sound is more than bare talk, and that it is less than clear music.
using Votes = std::array<float, 2>;

std::vector<Votes> votes_of(std::span<const BandFeatures> hops);

struct Classification {
  /// From the first to the last few seconds that are neither bare talk nor clear music, if any. Only the
  /// salience network can search those.
  Span mixed;
  bool has_clear_music = false;
};

/// A small network, fitted by tools/fit/fit_classifier.py, weighs each hop.
Classification classify(const Sound& sound);

/// From the sound's frame `first` on. The sound begins at the stream's frame `origin`.
std::vector<Moment> moments_of(const Sound& sound, Frames first, StreamTime origin);

/// That network's layers.
std::string_view classifier_weights();

}  // namespace earmark
