#pragma once

#include <vector>

#include "core/search/parameters.h"

namespace earmark {

struct Scaling {
  double tempo = 1;
  double pitch = 1;
  /// Whether a Δt is asked for in the neighbouring step too, as echo and noise demand.
  bool lenient = true;
};

/// How far to search so that a change of `most_change` is still found and measured.
constexpr double reach_for(double most_change) { return most_change == 0 ? 0 : most_change + 0.005; }

// Each of these gives the changes of more than `least` and up to `most`, either way.

/// Tempo and pitch together.
std::vector<Scaling> speeds(double least, double most);
/// Either of them alone.
std::vector<Scaling> tempos_and_pitches(double least, double most);
/// Each by a factor of its own, of which one may be less than `least`.
std::vector<Scaling> free_scalings(double least, double most, double tempo_step);

}  // namespace earmark
