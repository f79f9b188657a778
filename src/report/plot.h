#pragma once

#include <string>

#include "match/explanation.h"

namespace earmark {

/// The entry of the plot module. It fills `png` with the clip's spectrogram and peaks, beside the
/// histogram of offsets.
using DrawPlot = void(const Explanation& explanation, const std::string& heading, std::string& png);

}  // namespace earmark
