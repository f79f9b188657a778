#pragma once

#include "core/fingerprint/units.h"

namespace earmark {

constexpr Frames kStep = to_frames(4);
/// Salience is poorer at the edges of a window, so a step is heard with twice this of the one before.
constexpr Frames kContext = to_frames(0.5);
/// Every second step is searched in depth, and a short play that crosses from one such search to the next
/// lies mostly in one.
constexpr Frames kSearched = 2 * kStep + to_frames(2);
/// The ear can go back this far for the start of a play.
constexpr Frames kRecalled = kSearched + 4 * kStep;
constexpr Frames kShortest = to_frames(1);

}  // namespace earmark
