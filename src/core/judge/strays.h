#pragma once

#include <vector>

#include "core/judge/figures.h"
#include "core/salience/analysis.h"

namespace earmark {

/// Strays are the clip's likely peaks that the song lacks. A crowd's fall anywhere. Those of another
/// performance, or of another piece over the same beat, fall on the song's notes and onsets. Appends how far
/// they do. The arguments are those of `measure`.
void measure_strays(const Analysis& analysis, std::span<const Peak> song, Stretch stretch, int highest_bin,
                    std::vector<float>& features);

}  // namespace earmark
