#pragma once

#include <span>
#include <vector>

#include "fingerprint/peak.h"

namespace earmark {

/// How much a song's peak counts: the strong ones are likelier to be heard.
constexpr float weight_of(const Peak& peak) { return 1 - 0.1F * static_cast<float>(peak.rank); }

/// A clip's salience, laid out for reading at a song's peaks: each bin's frames lie side by side, less
/// their mean. So a song gains nothing from merely using the clip's notes; it must use them on time.
class Surface {
 public:
  /// This many frames of zeros lie before and after the clip.
  static constexpr Frames kMargin = 32;

  explicit Surface(std::span<const Row> rows);

  [[nodiscard]] const float* at(const Peak& peak) const {
    return &values_[peak.bin * stride_ + static_cast<size_t>(kMargin + peak.time)];
  }
  [[nodiscard]] float mean(int bin) const { return means_[bin]; }
  [[nodiscard]] float variance(int bin) const { return variances_[bin]; }
  /// What a true peak in this bin would read on average, taking the surface as log odds.
  [[nodiscard]] float promise(int bin) const { return promises_[bin]; }
  [[nodiscard]] Frames frames() const { return frames_; }

 private:
  Frames frames_;
  size_t stride_;
  std::vector<float> values_;
  Row means_{};
  Row variances_{};
  Row promises_{};
};

}  // namespace earmark
