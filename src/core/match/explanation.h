#pragma once

#include <optional>

#include "core/match/matcher.h"
#include "earmark/answers.h"

namespace earmark {

/// `start` is the frame of the clip at which `spectra` begin.
Explanation explain(Corpus& corpus, double start, std::span<const Spectrum> spectra,
                    std::span<const ClipLandmark> landmarks, const std::optional<Alignment>& best);

}  // namespace earmark
