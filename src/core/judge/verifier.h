#pragma once

#include "core/judge/tokens.h"

namespace earmark {

/// What the verifier's networks make of a match by reading its tokens: the log odds that it is the same
/// recording,
struct VerifierOdds {
  float against_chance = 0;  ///< and not unrelated music
  float against_alike = 0;   ///< and not another performance or mix
};

/// The mean of all the networks.
VerifierOdds ensemble_odds(std::span<const Token> tokens);

/// By one network, which is enough to choose among candidates.
VerifierOdds single_odds(std::span<const Token> tokens);

/// The networks, as tools/fit/fit_verifier.py writes them.
std::span<const float> verifier_weights();

}  // namespace earmark
