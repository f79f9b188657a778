#pragma once

#include <vector>

#include "core/salience/odds.h"
#include "core/salience/sound.h"

namespace earmark {

/// The salience of each frame of `sound`, which is not empty. A convolutional network, fitted by
/// tools/fit/fit_ear.py, has learnt how a song's peaks look through noise, voices and echo.
std::vector<Odds> salience(const Sound& sound);

/// How far from a peak plain salience is raised, and what it is elsewhere.
constexpr Frames kPlainFrames = 3;
constexpr int kPlainBins = 1;
constexpr float kFarNats = -1.5F;

/// A stand-in that costs almost nothing and suits clean sound: high odds around the clip's own peaks, and
/// `far_nats` elsewhere. The more other sound there may be, the less a missing peak should count.
std::vector<Odds> plain_salience(std::span<const Peak> peaks, Frames frames, float far_nats = kFarNats);

/// Another stand-in, for following a known song under other sound. Its peaks are then seldom among the
/// strongest, but many are still local `maxima`.
std::vector<Odds> faint_salience(std::span<const Peak> maxima, Frames frames);

/// By grade: the chance that a point in each bin is a peak, before anything is heard.
const std::array<Row, kGrades>& peak_rates();

/// The network's layers, and then the logs of those rates.
std::span<const float> ear_weights();

}  // namespace earmark
