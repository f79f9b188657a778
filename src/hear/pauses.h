#pragma once

#include "hear/sound.h"

namespace earmark {

struct Unbroken {
  Frames begin = 0;
  Frames end = 0;
};

/// From the first to the last stretch of `least` frames that has no deep pause. Music under talk would fill
/// the talk's pauses, so there is none in the rest. The quiet after a held tone is no pause. The sound may go
/// on past either end, so half as long does there.
Unbroken unbroken_part(const Sound& sound, Frames least);

}  // namespace earmark
