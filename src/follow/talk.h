#pragma once

// Tells bare talk from all other sound, for a fiftieth of what the ear costs. Music shows through talk by
// filling its pauses, and by partials that hold their pitch for longer than a voice's do.

#include <vector>

#include "hear/sound.h"

namespace earmark {

constexpr Frames kFramesAMoment = 4;
/// In each of six bands: its level and slope, how peaked it is, and how long its peaks last.
using Moment = std::array<float, 48>;

/// None depends on the volume.
std::vector<Moment> moments_of(const Sound& sound);

/// Whether no few seconds of `sound` seem to hold more than a voice and faint noise. A small network, fitted
/// by tools/fit/fit_talk.py, weighs each moment.
bool is_bare_talk(const Sound& sound);

/// That network's layers.
std::span<const float> talk_weights();

}  // namespace earmark
