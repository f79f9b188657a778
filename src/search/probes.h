#pragma once

#include "hear/clip_pairs.h"
#include "index/chains.h"

namespace earmark {

/// A key to look up, and the cell of the clip that it stands in.
struct Probe {
  KeyHash hash = 0;
  Position cell = 0;
  float promise = 0;
  uint32_t source = 0;  ///< the index of its pair
};

/// The keys that the pairs have in a song that the clip plays at `tempo` and `pitch`.
/// A Δt is asked for in its own step, and with less promise in the next nearest.
std::vector<Probe> probes_for(std::span<const ClipPair> pairs, double tempo = 1, double pitch = 1);

}  // namespace earmark
