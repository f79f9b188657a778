#pragma once

#include <span>
#include <vector>

#include "fingerprint/keys.h"

namespace earmark {

/// Two peaks of a clip, and how likely the song has them too, as log odds from an arbitrary base.
struct ClipPair {
  Pair pair;
  float promise = 0;
};

/// The pairs that the clip would have if it were a song, the most promising first.
std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out);

/// The `count` most promising pairs among the summits of a clip's salience, in that order.
std::vector<ClipPair> dense_pairs(std::span<const Row> salience, size_t count);

}  // namespace earmark
