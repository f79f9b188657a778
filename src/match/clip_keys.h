#pragma once

#include <span>
#include <vector>

#include "index/chains.h"

namespace earmark {

/// Two peaks of a clip, and how likely the song has them too, as log odds from an arbitrary base.
struct ClipPair {
  Pair pair;
  float promise = 0;
};

/// A key to look up, and the cell of the clip that it stands in.
struct Probe {
  KeyHash hash = 0;
  Position cell = 0;
  float promise = 0;
  uint32_t source = 0;  ///< the index of its pair
};

/// The pairs that the clip would have if it were a song, the most promising first.
std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out);

/// The `count` most promising pairs among the summits of a clip's salience, in that order.
std::vector<ClipPair> dense_pairs(std::span<const Row> salience, size_t count);

/// The keys that the pairs have in a song that the clip plays at `tempo` and `pitch`.
/// A Δt is asked for in its own step, and with less promise in the next nearest.
std::vector<Probe> probes_for(std::span<const ClipPair> pairs, double tempo = 1, double pitch = 1);

}  // namespace earmark
