#pragma once

#include "core/fingerprint/peak.h"

namespace earmark {

constexpr size_t kSketchMarks = 256;

/// Three strong peaks, hashed. That is far rarer than a key, so two songs seldom share one by chance.
struct Mark {
  uint64_t hash = 0;
  Frames time = 0;
};

/// The song's marks with the lowest hashes: kSketchMarks of them, or as many for every five minutes of a long
/// one. Another encoding or trim of it picks many of the same.
std::vector<Mark> sketch_of(std::span<const Peak> peaks);

}  // namespace earmark
