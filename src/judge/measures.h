#pragma once

#include <vector>

#include "hear/hearing.h"

namespace earmark {

/// Frames of a clip, from `begin` up to `end`.
struct Stretch {
  Frames begin = 0;
  Frames end = 0;

  [[nodiscard]] Frames length() const { return end - begin; }
};

/// A figure that may be large either way, brought to a scale on which a model can weigh it.
float softened(float value);

/// Appends how well a song accounts for one stretch of a clip, and how well the true recording would.
/// `song` holds its peaks, moved to the clip's time and bins, of which none lies above `highest_bin`.
void measure(const Hearing& hearing, std::span<const Peak> song, Stretch stretch, int highest_bin,
             std::vector<float>& features);

}  // namespace earmark
