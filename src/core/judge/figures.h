#pragma once

// What the measures of a match are made of.

#include <algorithm>
#include <cmath>

#include "core/fingerprint/peak.h"

namespace earmark {

/// Frames of a clip, from `begin` up to `end`.
struct Stretch {
  Frames begin = 0;
  Frames end = 0;

  [[nodiscard]] Frames length() const { return end - begin; }
  [[nodiscard]] bool holds(Frames time) const { return time >= begin && time < end; }
};

/// A figure that may be large either way, brought to a scale on which a model can weigh it.
inline float softened(float value) { return std::asinh(value / 2); }

/// A quotient of two sums, which leans towards 0 while they are small.
struct Ratio {
  float above = 0;
  float below = 0;

  void add(float part, float whole = 1) {
    above += part;
    below += whole;
  }
  void count(bool hit) { add(hit ? 1 : 0); }
  [[nodiscard]] float value() const { return std::clamp(above / (std::max(below, 0.0F) + 1), -2.0F, 6.0F); }
};

}  // namespace earmark
