#include "hear/window.h"

namespace earmark {
namespace {

/// Old frames are dropped this many at a time.
constexpr Frames kSpare = 256;

}  // namespace

Window::Window(Frames length, std::function<void(const Spectrum&)> on_frame, double expected_seconds)
    : length_(length),
      on_frame_(std::move(on_frame)),
      spectrogram_([this](const Spectrum& spectrum) { take(spectrum); }) {
  const auto frames = static_cast<size_t>(
      std::clamp(expected_seconds * kFramesPerSecond + 2, 0.0, static_cast<double>(length + kSpare)));
  spectra_.reserve(frames);
  samples_.reserve(frames * kHopSamples);
}

void Window::push(std::span<const float> samples) {
  samples_.insert(samples_.end(), samples.begin(), samples.end());
  spectrogram_.push(samples);
}

void Window::take(const Spectrum& spectrum) {
  if (std::ssize(spectra_) == length_ + kSpare) {
    spectra_.erase(spectra_.begin(), spectra_.begin() + kSpare);
    samples_.erase(samples_.begin(), samples_.begin() + ptrdiff_t{kSpare} * kHopSamples);
    first_ += kSpare;
  }
  spectra_.push_back(spectrum);
  on_frame_(spectrum);
}

Sound Window::between(StreamTime begin, StreamTime end) const {
  return Sound{samples_, spectra_}.part(static_cast<Frames>(begin - first_),
                                        static_cast<Frames>(end - first_));
}

}  // namespace earmark
