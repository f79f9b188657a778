#pragma once

#include <vector>

#include "hear/odds.h"
#include "hear/sound.h"

namespace earmark {

/// The salience of each frame of `sound`, which is not empty. A convolutional network, fitted by
/// tools/fit/fit_ear.py, has learnt how a song's peaks look through noise, voices and echo.
std::vector<Odds> salience(const Sound& sound);

/// A stand-in that costs almost nothing and suits clean sound: high odds around the clip's own peaks, and
/// `far_nats` elsewhere. The more other sound there may be, the less a missing peak should count.
std::vector<Odds> plain_salience(std::span<const Peak> peaks, Frames frames, float far_nats = -1.5F);

/// By grade: the chance that a point in each bin is a peak, before anything is heard.
const std::array<Row, kGrades>& peak_rates();

/// The network's layers, and then the logs of those rates.
std::span<const float> ear_weights();

}  // namespace earmark
