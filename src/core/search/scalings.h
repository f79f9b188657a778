#pragma once

#include <vector>

#include "core/search/parameters.h"
#include "core/search/reach.h"

namespace earmark {

struct Scaling {
  double tempo = 1;
  double pitch = 1;
};

// Each of these gives the changes of more than `least` and up to `most`, either way, that are within reach.

/// Tempo and pitch together.
std::vector<Scaling> speeds(double least, double most, Reach reach);
/// The tempo alone.
std::vector<Scaling> tempos(double least, double most, Reach reach);

}  // namespace earmark
