#pragma once

#include "core/index/chains.h"
#include "core/salience/clip_landmarks.h"
#include "core/search/scalings.h"

namespace earmark {

/// A key to look up, and the cell of the clip that it stands in.
struct Probe {
  KeyHash hash = 0;
  Position cell = 0;
  float prior = 0;
  uint32_t source = 0;  ///< the index of its landmark
};

/// The keys that the landmarks have in a song that the clip plays under `scaling`.
/// Echo and noise move a Δt, so the neighbouring step is asked for too, with less prior.
std::vector<Probe> probes_for(std::span<const ClipLandmark> landmarks, const Scaling& scaling);

}  // namespace earmark
