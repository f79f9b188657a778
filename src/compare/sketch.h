#pragma once

// Comparing whole songs with one another, from their peaks alone.

#include "fingerprint/peak.h"

namespace earmark {

constexpr size_t kSketchMarks = 256;

/// Three strong peaks, hashed. That is far rarer than a key, so two songs seldom share one by chance.
struct Mark {
  uint64_t hash = 0;
  Frames time = 0;
};

/// The song's marks with the lowest hashes. Another encoding or trim of it picks many of the same.
std::vector<Mark> sketch_of(std::span<const Peak> peaks);

/// Whether two songs are one recording, with `other` running `lag` frames behind. They must agree almost
/// everywhere that they overlap, and overlap for most of the shorter and a good part of the longer.
bool are_duplicates(std::span<const Peak> one, std::span<const Peak> other, Frames lag);

}  // namespace earmark
