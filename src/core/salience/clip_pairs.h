#pragma once

#include <span>
#include <vector>

#include "core/fingerprint/keys.h"
#include "core/salience/summits.h"

namespace earmark {

/// Two peaks of a clip, and how likely the song has them too, as log odds from an arbitrary base.
struct ClipPair {
  Pair pair;
  float promise = 0;
  /// Where each peak lies within its bin, which matters once the bins are rescaled.
  float first_lean = 0;
  float second_lean = 0;
};

// Each of these gives the most promising first.

/// The pairs that the clip would have if it were a song.
std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out);

/// The `count` best pairs of summits.
std::vector<ClipPair> dense_pairs(std::span<const Summit> summits, size_t count);

/// The `count` pairs that are likeliest to be keys of the song. No two are guesses at the same key.
std::vector<ClipPair> strong_pairs(std::span<const Claim> claims, size_t count);

/// The best of two lists in turn, `count` in all.
std::vector<ClipPair> in_turn(std::span<const ClipPair> strong, std::span<const ClipPair> sparse,
                              size_t count);

}  // namespace earmark
