#pragma once

#include "core/judge/evidence.h"

namespace earmark {

/// The logs of the odds that a match is the very recording,
struct Odds {
  float against_chance = 0;  ///< and not unrelated music
  float against_alike = 0;   ///< and not another performance or mix

  [[nodiscard]] double against_both() const {
    return std::min(against_chance, against_alike) -
           std::log1p(std::exp(-std::abs(against_chance - against_alike)));
  }
};

Odds judge(const Evidence& evidence);

inline double to_confidence(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }
inline double to_log_odds(double confidence) { return std::log(confidence / (1 - confidence)); }

/// The network, as tools/fit/fit_judge.py writes it.
std::string_view judge_weights();

}  // namespace earmark
