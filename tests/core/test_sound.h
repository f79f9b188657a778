#pragma once

#include <cstdio>

#include "core/base/owned.h"
#include "core/fingerprint/fingerprinter.h"
#include "core/fingerprint/settings.h"
#include "core/resample/mono_stream.h"
#include "core/salience/sound.h"

namespace earmark {

/// Of the 16-bit mono WAV that a command prints. The core has no decoder.
inline std::vector<float> samples_from(const std::string& command) {
  std::string bytes(1 << 22, '\0');
  const Owned<FILE, pclose> pipe(popen(command.c_str(), "r"));
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), pipe.get()));
  if (!bytes.starts_with("RIFF")) throw std::runtime_error(command + " printed no WAV");
  const auto word = [&](size_t at) {
    return static_cast<uint8_t>(bytes[at]) | static_cast<uint8_t>(bytes[at + 1]) << 8;
  };
  std::vector<float> samples;
  for (size_t at = bytes.find("data") + 8; at + 1 < bytes.size(); at += 2)
    samples.push_back(static_cast<int16_t>(word(at)) / 32768.0F);

  MonoStream mono(kSampleRate, command);
  std::vector<float> resampled;
  std::ranges::copy(mono.push({samples, 1, word(24)}), std::back_inserter(resampled));
  std::ranges::copy(mono.finish(), std::back_inserter(resampled));
  return resampled;
}

inline std::vector<float> fixture_samples(const std::string& path) {
  const std::string decoder = path.ends_with(".ogg")    ? "oggdec -Q -o - "
                              : path.ends_with(".flac") ? "flac -dcs "
                                                        : "cat ";
  return samples_from(decoder + "'" + path + "'");
}

/// Samples and their spectra.
struct TestSound {
  explicit TestSound(std::vector<float> sound) : samples(std::move(sound)), spectra(spectra_of(samples)) {}
  explicit TestSound(const char* path) : TestSound(fixture_samples(path)) {}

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
