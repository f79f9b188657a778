#pragma once

#include "earmark/answers.h"
#include "earmark/audio.h"
#include "earmark/control.h"

namespace earmark {

/// See earmark::compare.
Comparison find_shared_stretches(const Audio& a, const Audio& b, const MatchOptions& options,
                                 const Control& control);

}  // namespace earmark
