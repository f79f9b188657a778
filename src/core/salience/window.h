#pragma once

#include <cmath>
#include <vector>

#include "core/salience/sound.h"
#include "core/salience/span.h"

namespace earmark {

/// The latest sound of a stream, as samples and as spectra.
class Window {
 public:
  /// How many of the latest frames it holds at least.
  struct Size {
    Frames spectra = 0;
    Frames samples = spectra;  ///< no fewer; they take an eighth of the memory
  };

  /// `on_frame` is called after each new frame. A stream that ends within the `expected_seconds` takes no
  /// more memory than it needs.
  Window(Size size, std::function<void(const Spectrum&)> on_frame, double expected_seconds = INFINITY);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples);
  void finish();
  /// Promises that nothing is asked for until there are `frames` more, or until the finish. To make room for
  /// them, it then moves far less.
  void rest_for(Frames frames);

  /// How many frames there have been.
  [[nodiscard]] StreamTime now() const { return first_ + std::ssize(spectra_); }
  /// The frames from `begin` up to `end`, which it still holds. Valid until it is next changed.
  [[nodiscard]] Sound between(StreamTime begin, StreamTime end) const;
  [[nodiscard]] std::span<const float> samples_between(StreamTime begin, StreamTime end) const;

 private:
  void take(const Spectrum& spectrum);
  void keep_spectra(Frames count);

  Size size_;
  std::function<void(const Spectrum&)> on_frame_;
  Spectrogram spectrogram_;
  StreamTime first_sampled_ = 0;
  std::vector<float> samples_;
  StreamTime first_ = 0;
  std::vector<Spectrum> spectra_;
};

}  // namespace earmark
