#pragma once

#include <functional>

#include "library/compare/tape.h"

namespace earmark {

/// A stretch of a tape whose sound is also there `lag` frames earlier.
struct Echo {
  Frames begin = 0;
  Frames end = 0;
  Frames lag = 0;
};

/// Ties each sound of at least `shortest` frames to the first time that it was heard and to the last two, so
/// the work grows only as the tape does. `on_share` hears how much is done.
std::vector<Echo> echoes_in(const Tape& tape, Frames shortest, const std::function<void(double)>& on_share);

}  // namespace earmark
