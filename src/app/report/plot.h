#pragma once

#include <string>

#include "earmark/answers.h"

namespace earmark {

enum class PlotFormat { png, svg };

// The entries of the plot module. Each fills `bytes`.

/// The clip's spectrogram and peaks, beside the histogram of offsets.
using DrawPlot = void(const Explanation& explanation, const std::string& heading, PlotFormat format,
                      std::string& bytes);
/// One recording's time against the other's, with a line for each stretch that they share.
using DrawComparison = void(const Comparison& comparison, const std::string& a, const std::string& b,
                            PlotFormat format, std::string& bytes);

}  // namespace earmark
