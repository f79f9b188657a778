#pragma once

#include "core/index/chains.h"
#include "core/salience/clip_pairs.h"
#include "core/search/scalings.h"

namespace earmark {

/// A key to look up, and the cell of the clip that it stands in.
struct Probe {
  KeyHash hash = 0;
  Position cell = 0;
  float promise = 0;
  uint32_t source = 0;  ///< the index of its pair
};

/// The keys that the pairs have in a song that the clip plays under `scaling`.
/// A Δt in the neighbouring step has less promise.
std::vector<Probe> probes_for(std::span<const ClipPair> pairs, const Scaling& scaling);

}  // namespace earmark
