#pragma once

#include <cmath>
#include <vector>

#include "hear/sound.h"

namespace earmark {

/// A frame of a stream, which may run for years.
using StreamTime = int64_t;

/// The latest sound of a stream, as samples and as spectra.
class Window {
 public:
  /// It holds at least the last `length` frames. `on_frame` is called after each new one. A stream that ends
  /// within the `expected_seconds` takes no more memory than it needs.
  Window(Frames length, std::function<void(const Spectrum&)> on_frame, double expected_seconds = INFINITY);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples);
  void finish() { spectrogram_.finish(); }

  /// How many frames there have been.
  [[nodiscard]] StreamTime now() const { return first_ + std::ssize(spectra_); }
  /// The frames from `begin` up to `end`, which it still holds. Valid until the next frame or push.
  [[nodiscard]] Sound between(StreamTime begin, StreamTime end) const;

  /// Makes it hold the samples of the last `length` frames, which take an eighth of their spectra's memory.
  void keep_samples_of(Frames length) { samples_length_ = length; }
  [[nodiscard]] std::span<const float> samples_between(StreamTime begin, StreamTime end) const;

 private:
  void take(const Spectrum& spectrum);

  Frames length_;
  Frames samples_length_ = length_;
  std::function<void(const Spectrum&)> on_frame_;
  Spectrogram spectrogram_;
  StreamTime first_sampled_ = 0;
  std::vector<float> samples_;
  StreamTime first_ = 0;
  std::vector<Spectrum> spectra_;
};

}  // namespace earmark
