#pragma once

#include <optional>

#include "core/judge/verifier.h"

namespace earmark {

/// Runs the verifier on the matches of one sound. Each effort asks about the best ones again, so it remembers
/// them.
class VerifierCache {
 public:
  /// `analysis` is the salience network's, of `sound`. Both outlive this.
  VerifierCache(const Sound& sound, const Analysis& analysis) : sound_(sound), analysis_(analysis) {}

  // `song` holds the peaks around the alignment.

  VerifierOdds single_odds(std::span<const Peak> song, const Alignment& alignment);
  VerifierOdds ensemble_odds(std::span<const Peak> song, const Alignment& alignment);

 private:
  struct Reading {
    Alignment alignment;
    std::vector<Token> tokens;
    std::optional<VerifierOdds> single = {};
    std::optional<VerifierOdds> whole = {};
  };

  Reading& reading_of(std::span<const Peak> song, const Alignment& alignment);

  const Sound& sound_;
  const Analysis& analysis_;
  std::vector<Reading> readings_;
};

}  // namespace earmark
