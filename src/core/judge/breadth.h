#pragma once

#include <vector>

#include "core/salience/analysis.h"

namespace earmark {

/// Appends how evenly a match is spread over notes, bands, onsets and seconds. Chance rests on a chord or
/// two, and shared material on some of the parts. `peaks` are the song's, moved to the clip's time and bins.
void measure_breadth(const Analysis& analysis, std::span<const Peak> peaks, std::vector<float>& features);

}  // namespace earmark
