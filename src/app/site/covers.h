#pragma once

#include <map>
#include <span>

#include "earmark/control.h"
#include "earmark/types.h"

namespace earmark {

/// Small JPEGs, one after another. Songs that have the same cover share one.
struct Covers {
  std::string bytes;
  std::map<int64_t, std::pair<size_t, size_t>> places;  ///< where each begins and ends, by its song's id
  std::vector<std::string> warnings;
};

Covers covers_of(std::span<const Song> songs, const Control& control);

}  // namespace earmark
