#pragma once

#include "earmark/answers.h"
#include "library/compare/recording.h"

namespace earmark {

/// Follows the offset of a stretch on the samples themselves, as two recorders' clocks drift apart, and cuts
/// it where one of them has gained or lost some sound. It stays as it is if the waves do not agree.
std::vector<SharedStretch> by_the_waves(const SharedStretch& stretch, const Recording& a, const Recording& b);

}  // namespace earmark
