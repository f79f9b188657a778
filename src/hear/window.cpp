#include "hear/window.h"

namespace earmark {
namespace {

/// Old frames are dropped this many at a time, since the rest must then be moved.
constexpr Frames kSpare = 512;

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
    first_ += kSpare;
    const StreamTime dropped = std::max<StreamTime>(now() - samples_length_ - first_sampled_, 0);
    samples_.erase(samples_.begin(), samples_.begin() + dropped * kHopSamples);
    first_sampled_ += dropped;
  }
  spectra_.push_back(spectrum);
  on_frame_(spectrum);
}

Sound Window::between(StreamTime begin, StreamTime end) const {
  return {samples_between(begin, end),
          {spectra_.begin() + (begin - first_), spectra_.begin() + (end - first_)}};
}

std::span<const float> Window::samples_between(StreamTime begin, StreamTime end) const {
  const auto sample = [&](StreamTime time) {
    return samples_.begin() + std::min((time - first_sampled_) * kHopSamples, std::ssize(samples_));
  };
  return {sample(begin), sample(end)};
}

}  // namespace earmark
