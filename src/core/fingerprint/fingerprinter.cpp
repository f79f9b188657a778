#include "core/fingerprint/fingerprinter.h"

#include "core/base/simd.h"

namespace earmark {
namespace {

constexpr Frames kRingFrames = PeakPicker::kMostLag + 16;

}  // namespace

Fingerprinter::Fingerprinter(int density)
    : picker_(density),
      spectrogram_(
          [this](const Spectrum& spectrum) {
            picker_.push(spectrum);
            add_phases(picker_.peaks());
          },
          [this](const Transform& transform) { keep_quadrants(transform); }),
      ring_(kRingFrames) {}

Fingerprint Fingerprinter::finish() {
  spectrogram_.finish();
  Peaks peaks = picker_.finish();
  add_phases(peaks);
  return {std::move(peaks), std::move(phases_)};
}

void Fingerprinter::keep_quadrants(const Transform& transform) {
  Row real;
  Row imaginary;
  transform.parts(real, imaginary);
  Quadrants quadrants;
  vectorised([&] {
    for (size_t bin = 0; bin < kBins; ++bin)
      quadrants[bin] = (real[bin] < 0 ? 1 : 0) | (imaginary[bin] < 0 ? 2 : 0);
  });
  ring_[static_cast<size_t>(frames_++ % kRingFrames)] = quadrants;
}

void Fingerprinter::add_phases(std::span<const Peak> peaks) {
  for (const Peak& peak : peaks.subspan(phases_.size())) {
    Phases& phases = phases_.emplace_back();
    for (size_t i = 0; i < kPhaseCells.size(); ++i) {
      const Frames time = peak.time + kPhaseCells[i].time;
      if (time >= 0 && time < frames_)
        phases |= ring_[static_cast<size_t>(time % kRingFrames)][peak.bin + kPhaseCells[i].bin] << 2 * i;
    }
  }
}

}  // namespace earmark
