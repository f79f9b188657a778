#pragma once

#include <span>

#include "earmark/answers.h"
#include "earmark/control.h"

namespace earmark {

/// As `find_repeats`.
Repeats repeats_in(std::span<const std::filesystem::path> paths, const RepeatOptions& options,
                   const Control& control);

}  // namespace earmark
