#pragma once

#include <string_view>
#include <vector>

#include "core/salience/salience_frame.h"
#include "core/salience/sound.h"

namespace earmark {

/// The salience of each frame of `sound`, which is not empty. A convolutional network, fitted by
/// tools/fit/fit_salience.py, has learnt how a song's peaks look through noise, voices and echo.
std::vector<SalienceFrame> salience(const Sound& sound);

/// By grade: the chance that a point in each bin is a peak, before anything is heard.
const std::array<Row, kGrades>& peak_rates();

/// The logs of those rates, and then the network's layers.
std::string_view salience_weights();

}  // namespace earmark
