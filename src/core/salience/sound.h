#pragma once

#include <algorithm>
#include <span>

#include "core/fingerprint/spectrogram.h"

namespace earmark {

/// A view of some sound. The first sample is the middle of the first frame.
struct Sound {
  std::span<const float> samples;
  std::span<const Spectrum> spectra;

  [[nodiscard]] Frames frames() const { return static_cast<Frames>(spectra.size()); }

  /// The frames from `begin` up to `end`.
  [[nodiscard]] Sound part(Frames begin, Frames end) const {
    const auto sample = [&](Frames time) {
      return samples.begin() + std::min(ptrdiff_t{time} * kHopSamples, std::ssize(samples));
    };
    return {{sample(begin), sample(end)}, {spectra.begin() + begin, spectra.begin() + end}};
  }

  [[nodiscard]] Sound without_silent_ends() const {
    Frames begin = 0;
    Frames end = frames();
    while (begin < end && spectra[static_cast<size_t>(begin)].silent()) ++begin;
    while (begin < end && spectra[static_cast<size_t>(end - 1)].silent()) --end;
    return part(begin, end);
  }
};

}  // namespace earmark
