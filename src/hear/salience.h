#pragma once

#include <array>
#include <span>
#include <vector>

#include "fingerprint/spectrogram.h"

namespace earmark {

/// What the salience network sees around each point of a clip's spectrogram.
class SalienceInputs {
 public:
  static constexpr size_t kCount = 80;

  /// `spectra` is not empty.
  explicit SalienceInputs(std::span<const Spectrum> spectra);

  /// For each input, its values at `time` in the bins from kLowestBin on. Valid until the next call.
  std::array<const float*, kCount> at(Frames time);

 private:
  std::vector<Row> detail_;    ///< the whitened level, less its mean over the clip
  std::vector<Row> envelope_;  ///< what whitening removed, less its mean over the clip
  std::vector<Row> texture_;   ///< the mean size of the detail in neighbouring bins
  Row mean_{};
  Row spread_{};
  Row colour_{};
  Row swell_{};
  Row flux_{};
  Row height_{};
  Row length_{};
  Row since_start_{};
  Row until_end_{};
};

/// For each point of a clip, the log of how much likelier its surroundings are if the song has a peak there
/// than if it has not. A small network, fitted by tools/fit, has learnt how peaks look through noise,
/// voices and echo.
std::vector<Row> salience(std::span<const Spectrum> spectra);

/// A stand-in for salience at a tenth of the cost: the whitened level less its mean, clamped.
std::vector<Row> contrast(std::span<const Spectrum> spectra);

}  // namespace earmark
