#pragma once

#include <vector>

#include "core/judge/figures.h"
#include "core/salience/analysis.h"

namespace earmark {

/// Appends how well a song accounts for one stretch of a clip, and how well the true recording would.
/// `song` holds its peaks, moved to the clip's time and bins, of which none lies above `highest_bin`.
void measure(const Analysis& analysis, std::span<const Peak> song, Stretch stretch, int highest_bin,
             std::vector<float>& features);

}  // namespace earmark
