#include "core/salience/tuning.h"

#include <cmath>
#include <numbers>

namespace earmark {
namespace {

constexpr double kConcertPitch = 440;
/// Below about 200 Hz a semitone is less than one and a half bins.
constexpr int kLowestNoteBin = 25;

double angle_of(double ratio) { return 2 * std::numbers::pi * 12 * std::log2(ratio); }

}  // namespace

float lean_of(const Peak& peak, const Sound& sound) {
  // Through a Hann window, the log of a tone's power is nearly a parabola.
  const float* const level = &sound.spectra[static_cast<size_t>(peak.time)].level[peak.bin];
  const float bend = 2 * level[0] - level[-1] - level[1];
  return bend > 0 ? std::clamp((level[1] - level[-1]) / (2 * bend), -0.7F, 0.7F) : 0;
}

void place_within_bins(std::span<ClipPair> pairs, const Sound& sound) {
  for (ClipPair& each : pairs) {
    each.first_lean = lean_of(each.pair.first, sound);
    each.second_lean = lean_of(each.pair.second, sound);
  }
}

Tuning::Tuning(std::span<const Claim> claims, const Sound& sound) {
  double weight = 3;  // a few notes prove little
  for (const Claim& claim : claims) {
    const Peak& peak = claim.summit.peak;
    if (peak.bin < kLowestNoteBin) continue;
    const double angle = angle_of((peak.bin + lean_of(peak, sound)) * kHertzPerBin / kConcertPitch);
    const double share = claim.chance * claim.chance;
    mean_ += std::polar(share, angle);
    weight += share;
  }
  mean_ /= weight;
}

bool Tuning::fits(double pitch) const { return std::cos(angle_of(pitch) - std::arg(mean_)) > 0.5; }

}  // namespace earmark
