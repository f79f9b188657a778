#pragma once

#include "core/search/reach.h"
#include "core/search/verify.h"

namespace earmark {

/// The best fit within `reach` frames of `start`. Votes name one offset in each block of a song, and where
/// the song repeats its bars that may be the wrong one.
Fit best_repetition(const SalienceMap& map, std::span<const Peak> song, const Fit& start, Frames reach);

/// The best fit within `reach`, over a wide range of tempos and the pitches close to that of `start`. A
/// factor stays 1, or the two stay equal, unless the clip gives good reason.
Fit refine(const SalienceMap& map, std::span<const Peak> song, const Fit& start, Reach reach);

/// `start`, or a better fit that swings in pitch as a record would.
Fit refine_wow(const SalienceMap& map, std::span<const Peak> song, const Fit& start);

}  // namespace earmark
