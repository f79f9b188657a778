#pragma once

#include "core/judge/marks.h"

namespace earmark {

/// What networks make of a match by reading its marks: the log odds that it is the same recording,
struct Scrutiny {
  float against_chance = 0;  ///< and not unrelated music
  float against_alike = 0;   ///< and not another performance or mix
};

/// The mean of all the networks.
Scrutiny scrutinise(std::span<const PeakMark> marks);

/// By one network, which is enough to choose among candidates.
Scrutiny skim(std::span<const PeakMark> marks);

/// The networks, as tools/fit/fit_scrutiny.py writes them.
std::span<const float> scrutiny_weights();

}  // namespace earmark
