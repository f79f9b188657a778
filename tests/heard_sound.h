#pragma once

#include "core/fingerprint/fingerprinter.h"
#include "core/fingerprint/settings.h"
#include "core/salience/sound.h"
#include "library/audio/audio_reader.h"

namespace earmark {

/// Samples and their spectra.
struct HeardSound {
  explicit HeardSound(std::vector<float> sound) : samples(std::move(sound)), spectra(spectra_of(samples)) {}
  explicit HeardSound(const char* path)
      : HeardSound(AudioReader(Audio::file(path), kSampleRate).read_all()) {}

  [[nodiscard]] Sound sound() const { return {samples, spectra}; }
  [[nodiscard]] Peaks peaks() const { return peaks_of(spectra, Settings().density); }
  [[nodiscard]] Fingerprint fingerprint() const {
    Fingerprinter fingerprinter(Settings().density);
    fingerprinter.push(samples);
    return fingerprinter.finish();
  }

  std::vector<float> samples;
  std::vector<Spectrum> spectra;
};

}  // namespace earmark
