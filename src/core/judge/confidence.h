#pragma once

#include "core/judge/evidence.h"

namespace earmark {

/// The log of the odds that a candidate with this evidence is the right recording.
double log_odds(const Evidence& evidence);
/// The same, leaving its coherence aside.
double log_odds_by_peaks(const Evidence& evidence);

inline double to_confidence(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }
inline double to_log_odds(double confidence) { return std::log(confidence / (1 - confidence)); }

/// The models, as tools/fit/fit_judge.py writes them.
std::span<const float> judge_weights();
/// The same for tools/fit/fit_coherence.py.
std::span<const float> coherence_weights();

}  // namespace earmark
