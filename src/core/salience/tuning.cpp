#include "core/salience/tuning.h"

#include <cmath>
#include <numbers>

namespace earmark {
namespace {

constexpr double kConcertPitch = 440;

double angle_of(double ratio) { return 2 * std::numbers::pi * 12 * std::log2(ratio); }

}  // namespace

float bin_offset_of(const Peak& peak, const Sound& sound) {
  // Through a Hann window, the log of a tone's power is nearly a parabola.
  const float* const level = &sound.spectra[static_cast<size_t>(peak.time)].level[peak.bin];
  const float bend = 2 * level[0] - level[-1] - level[1];
  return bend > 0 ? std::clamp((level[1] - level[-1]) / (2 * bend), -0.7F, 0.7F) : 0;
}

void place_within_bins(std::span<ClipLandmark> landmarks, const Sound& sound) {
  for (ClipLandmark& each : landmarks) {
    each.first_bin_offset = bin_offset_of(each.landmark.first, sound);
    each.second_bin_offset = bin_offset_of(each.landmark.second, sound);
  }
}

Tuning::Tuning(std::span<const LikelyPeak> likely_peaks, const Sound& sound) {
  double weight = 3;  // a few notes prove little
  for (const LikelyPeak& likely : likely_peaks) {
    const Peak& peak = likely.point.peak;
    if (peak.bin < kLowestNoteBin) continue;
    const double angle = angle_of((peak.bin + bin_offset_of(peak, sound)) * kHertzPerBin / kConcertPitch);
    const double share = likely.chance * likely.chance;
    mean_ += std::polar(share, angle);
    weight += share;
  }
  mean_ /= weight;
}

bool Tuning::fits(double pitch) const { return std::cos(angle_of(pitch) - std::arg(mean_)) > 0.5; }

}  // namespace earmark
