#pragma once

#include <utility>

#include "core/fingerprint/maxima.h"

namespace earmark {

/// Picks the constellation: the local maxima that are among the `density` strongest within half a second
/// either way. Apart from the peaks, it holds about a second of sound, however long the stream is.
class PeakPicker {
 public:
  /// A peak is among `peaks` at most so many frames after its own.
  static constexpr Frames kMostLag = 100;

  explicit PeakPicker(int density) : density_(density) {}

  void push(const Spectrum& spectrum);
  /// Those that are settled so far.
  [[nodiscard]] const Peaks& peaks() const { return peaks_; }
  /// Gives those up.
  Peaks take() { return std::exchange(peaks_, {}); }
  /// Ends the stream and gives up its peaks.
  Peaks finish();

 private:
  void rank_before(Frames time);

  int density_;
  MaximaFinder finder_;
  Frames ranked_ = 0;  ///< the maxima before it are kept or dropped
  Peaks peaks_;
};

Peaks peaks_of(std::span<const Spectrum> spectra, int density);

}  // namespace earmark
