#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fingerprint/peak.h"
#include "fingerprint/spectrogram.h"

namespace earmark {

/// Picks the constellation: the local maxima that are among the `density` strongest within half a second
/// either way. Apart from the peaks, it holds about a second of sound, however long the stream is.
class PeakPicker {
 public:
  /// A peak is among `peaks` at most so many frames after its own.
  static constexpr Frames kMostLag = 100;

  explicit PeakPicker(int density);
  ~PeakPicker();

  void push(const Spectrum& spectrum);
  /// Those that are settled so far.
  [[nodiscard]] const Peaks& peaks() const { return peaks_; }
  /// Ends the stream and gives up its peaks.
  Peaks finish();

 private:
  struct Rows;

  void find_maxima(Frames time);
  void keep_strongest(Frames before);

  int density_;
  std::unique_ptr<Rows> rows_;
  Frames frames_ = 0;
  Peaks maxima_;
  std::vector<float> strengths_;  ///< of `maxima_`
  size_t unjudged_ = 0;           ///< the first of `maxima_` that is neither kept nor dropped
  Peaks peaks_;
};

Peaks peaks_of(std::span<const Spectrum> spectra, int density);
/// All the local maxima, however weak, with no ranks.
Peaks maxima_of(std::span<const Spectrum> spectra);

}  // namespace earmark
