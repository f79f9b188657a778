#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/fingerprint/parameters.h"
#include "core/fingerprint/peak.h"
#include "core/fingerprint/spectrogram.h"

namespace earmark {

/// Some local maxima, with no ranks.
struct Maxima {
  std::span<const Peak> points;
  std::span<const float> strengths;

  [[nodiscard]] Maxima between(Frames begin, Frames end) const;
  /// Appends those from `begin` up to `end` that are among the `density` strongest within reach, with ranks.
  void add_strongest(Frames begin, Frames end, int density, Peaks& peaks) const;
};

/// Finds a stream's local maxima, however weak.
class MaximaFinder {
 public:
  MaximaFinder();
  ~MaximaFinder();

  void push(const Spectrum& spectrum);
  void finish();

  /// The time of the next frame.
  [[nodiscard]] Frames now() const { return now_; }
  [[nodiscard]] Maxima found() const { return {points_, strengths_}; }
  void drop_before(Frames time);
  /// Makes `time` the new frame 0, so that an endless stream's times stay small.
  void count_from(Frames time);

 private:
  struct Rows;

  void advance();

  std::unique_ptr<Rows> rows_;
  int64_t frames_ = 0;
  Frames now_ = 0;
  Peaks points_;
  std::vector<float> strengths_;
};

}  // namespace earmark
