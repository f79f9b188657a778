#include "core/salience/window.h"

#include <stdexcept>

namespace earmark {
namespace {

/// Old frames are dropped this many at a time, since the rest must then be moved.
constexpr Frames kSpare = 256;
/// Samples are taken in this many at a time, so that a long push needs no more room.
constexpr size_t kPiece = 16 * size_t{kHopSamples};
/// A spectrum is made from the samples within so many frames.
constexpr Frames kSpectrumReach = 8;

}  // namespace

Window::Window(Size size, std::function<void(const Spectrum&)> on_frame, double expected_seconds)
    : size_(size),
      on_frame_(std::move(on_frame)),
      spectrogram_([this](const Spectrum& spectrum) { take(spectrum); }) {
  const auto room_for = [&](Frames frames) {
    return static_cast<size_t>(
        std::clamp(expected_seconds * kFramesPerSecond + 2, 0.0, static_cast<double>(frames + kSpare)));
  };
  spectra_.reserve(room_for(size.spectra));
  samples_.reserve(room_for(size.samples + kSpectrumReach) * kHopSamples + kPiece);
}

void Window::push(std::span<const float> samples) {
  while (!samples.empty()) {
    if (const StreamTime old = now() - size_.samples - first_sampled_; old >= kSpare) {
      samples_.erase(samples_.begin(), samples_.begin() + old * kHopSamples);
      first_sampled_ += old;
    }
    const std::span<const float> piece = samples.first(std::min(samples.size(), kPiece));
    samples = samples.subspan(piece.size());
    samples_.insert(samples_.end(), piece.begin(), piece.end());
    spectrogram_.push(piece);
  }
}

/// If it cuts a rest short, the spectra that were dropped too soon are made again.
void Window::finish() {
  spectrogram_.finish();
  const StreamTime wanted = std::max<StreamTime>(now() - size_.spectra, 0);
  if (wanted >= first_) return;
  const StreamTime from = std::max(wanted - kSpectrumReach, first_sampled_);
  const std::vector<Spectrum> again = spectra_of(samples_between(from, first_ + kSpectrumReach));
  spectra_.insert(spectra_.begin(), again.begin() + (wanted - from), again.begin() + (first_ - from));
  first_ = wanted;
}

void Window::rest_for(Frames frames) {
  if (std::ssize(spectra_) + frames > size_.spectra + kSpare)
    keep_spectra(std::max(size_.spectra - frames, 0));
}

void Window::take(const Spectrum& spectrum) {
  if (std::ssize(spectra_) == size_.spectra + kSpare) keep_spectra(size_.spectra);
  spectra_.push_back(spectrum);
  on_frame_(spectrum);
}

void Window::keep_spectra(Frames count) {
  const ptrdiff_t old = std::max<ptrdiff_t>(std::ssize(spectra_) - count, 0);
  spectra_.erase(spectra_.begin(), spectra_.begin() + old);
  first_ += old;
}

Sound Window::between(StreamTime begin, StreamTime end) const {
  if (begin < first_) throw std::logic_error("a window was asked for frames that it has dropped");
  return {samples_between(begin, end),
          {spectra_.begin() + (begin - first_), spectra_.begin() + (end - first_)}};
}

std::span<const float> Window::samples_between(StreamTime begin, StreamTime end) const {
  const auto sample = [&](StreamTime time) {
    return samples_.begin() + std::min<int64_t>((time - first_sampled_) * kHopSamples, std::ssize(samples_));
  };
  return {sample(begin), sample(end)};
}

}  // namespace earmark
