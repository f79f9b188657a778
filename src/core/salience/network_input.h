#pragma once

#include <vector>

#include "core/base/weights.h"
#include "core/fingerprint/transform.h"
#include "core/salience/sound.h"

namespace earmark {

/// The spectrogram is smooth in time, so the salience network takes one step for this many frames.
constexpr Frames kFramesAStep = 2;

/// What the salience network is told about each point of a sound. Every feature is local, to a second or two,
/// and none depends on the volume.
class NetworkInput {
 public:
  static constexpr auto kFeatures = std::to_array<Feature>({{"whitened"},
                                                            {"slope"},
                                                            {"over_past"},
                                                            {"over_future"},
                                                            {"long_window"},
                                                            {"short_window"},
                                                            {"band_level"},
                                                            {"height"}});
  static constexpr size_t kCount = width_of(kFeatures);

  /// `sound` is not empty, and outlives this.
  explicit NetworkInput(const Sound& sound);

  [[nodiscard]] int steps() const { return static_cast<int>(past_.size()); }

  /// Writes each feature's kScannedBins values, from kLowestBin on. One feature starts `stride` after the
  /// last.
  void write(int step, float* out, size_t stride);

 private:
  [[nodiscard]] const Spectrum& spectrum(Frames time) const;
  std::span<const float> samples_around(Frames time, size_t size);

  Sound sound_;
  float floor_ = kSilentLevel;  ///< levels are held above this
  /// For each step, the running means of the level before and after it.
  std::vector<Row> past_;
  std::vector<Row> future_;
  /// A long window lifts steady partials out of noise, and a short one shows onsets and voices.
  Transform long_;
  Transform short_;
  std::vector<float> frame_;
};

}  // namespace earmark
