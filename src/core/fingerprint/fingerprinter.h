#pragma once

#include "core/fingerprint/peak_picker.h"
#include "core/fingerprint/phases.h"

namespace earmark {

/// Turns a song's samples, at kSampleRate and in chunks of any size, into its peaks and their phases.
class Fingerprinter {
 public:
  explicit Fingerprinter(int density);
  Fingerprinter(const Fingerprinter&) = delete;
  Fingerprinter& operator=(const Fingerprinter&) = delete;

  void push(std::span<const float> samples) { spectrogram_.push(samples); }
  Fingerprint finish();

 private:
  using Quadrants = std::array<uint8_t, kBins>;

  void keep_quadrants(const Transform& transform);
  void add_phases(std::span<const Peak> peaks);

  PeakPicker picker_;
  Spectrogram spectrogram_;
  std::vector<Quadrants> ring_;  ///< of the frames whose peaks the picker may not have given yet
  Frames frames_ = 0;
  std::vector<Phases> phases_;
};

}  // namespace earmark
