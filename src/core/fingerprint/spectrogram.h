#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/fingerprint/parameters.h"
#include "core/fingerprint/transform.h"
#include "core/fingerprint/units.h"

namespace earmark {

/// One frame of the spectrogram, in the natural log of power.
struct Spectrum {
  Row level;
  Row whitened;  ///< the level less its mean over ±32 bins, which removes the colour of source and microphone

  /// Whether the frame is digital silence.
  [[nodiscard]] bool silent() const { return level[kLowestBin] < kSilentLevel + 1; }
};

/// Turns samples at kSampleRate into spectra, with power averaged over ±2 frames.
/// Chunks may have any size; the spectra do not depend on it.
class Spectrogram {
 public:
  using Sink = std::function<void(const Spectrum&)>;
  using Watcher = std::function<void(const Transform&)>;

  /// `watcher` sees each frame's own transform, two frames before its spectrum is ready.
  explicit Spectrogram(Sink sink, Watcher watcher = {});
  ~Spectrogram();

  void push(std::span<const float> samples);
  /// Emits the last frames, so that there is one for each started hop.
  void finish();

 private:
  struct Buffers;

  void transform_ready_frames();
  void emit();

  Sink sink_;
  Watcher watcher_;
  std::unique_ptr<Buffers> buffers_;
  std::vector<float> pending_;
  int64_t samples_ = 0;
  int64_t transformed_ = 0;
};

/// All the spectra of a short sound.
std::vector<Spectrum> spectra_of(std::span<const float> samples);

}  // namespace earmark
