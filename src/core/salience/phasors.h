#pragma once

#include <cstddef>
#include <vector>

#include "core/salience/sound.h"

namespace earmark {

/// A clip's complex spectrogram, with each point brought to about the same size, so that little but its phase
/// is left. It is laid out for reading one bin at every second frame.
class Phasors {
 public:
  /// This many frames of zeros lie before and after the clip.
  static constexpr Frames kMargin = 32;

  explicit Phasors(const Sound& sound);

  /// The real and the imaginary part. Those of two frames later follow them.
  [[nodiscard]] const int8_t* at(Frames time, int bin) const { return &values_[place_of(time, bin)]; }
  [[nodiscard]] Frames frames() const { return frames_; }

 private:
  [[nodiscard]] size_t place_of(Frames time, int bin) const {
    const auto column = static_cast<size_t>(ptrdiff_t{time} + kMargin);
    return (2 * static_cast<size_t>(bin) + column % 2) * stride_ + column / 2 * 2;
  }

  Frames frames_;
  size_t stride_;
  std::vector<int8_t> values_;
};

}  // namespace earmark
