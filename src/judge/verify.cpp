#include "judge/verify.h"

#include <cstring>

#include "support/simd.h"

namespace earmark {
namespace {

constexpr int kShifts = 16;
constexpr float kToll = 0.5F;
constexpr float kRelativeToll = 0.015F;
/// A few lucky peaks at a song's edge must not score high.
constexpr float kLeastVariance = 2;

constexpr double kFinePitchStep = 0.001;
constexpr int kFinePitchSteps = 6;
/// The search of pitch moves on while its best lies near its edge.
constexpr int kPitchPasses = 4;
/// Tempos are tried so close that the clip's ends move this many frames from one to the next.
constexpr double kTempoStepFrames = 2;

}  // namespace

float Fit::merit() const {
  const bool both = alignment.tempo != 1 && alignment.pitch != 1 && alignment.tempo != alignment.pitch;
  const float freedoms = (alignment.changed() ? 1.0F : 0.0F) + (both ? 1.0F : 0.0F);
  return z - freedoms * (kToll + kRelativeToll * std::abs(z));
}

Fit verify(const Surface& surface, std::span<const Peak> song, const Alignment& guess) {
  std::array<float, kShifts> sums{};
  float variance = kLeastVariance;
  vectorised([&] {
    std::array<float, kShifts> running{};
    float spread = 0;
    guess.project(song, -kShifts / 2, surface.frames() + kShifts / 2, [&](const Peak& peak) {
      const float weight = weight_of(peak);
      const float* const values = surface.at(peak) - kShifts / 2;
#pragma GCC unroll 1
      for (size_t shift = 0; shift < kShifts; ++shift) running[shift] += weight * values[shift];
      if (peak.time >= 0 && peak.time < surface.frames())
        spread += weight * weight * surface.variance(peak.bin);
    });
    sums = running;
    variance += spread;
  });
  const auto* const best = std::ranges::max_element(sums);
  const auto shift = static_cast<int>(best - sums.data()) - kShifts / 2;
  return {guess.advanced(-shift), *best / std::sqrt(variance)};
}

Fit refine(const Surface& surface, std::span<const Peak> song, const Fit& start) {
  const double middle = surface.frames() / 2.0;
  Fit best = start;
  const auto attempt = [&](const Alignment& from, double tempo, double pitch) {
    const Fit fit = verify(surface, song, from.rescaled(tempo, pitch, middle));
    if (fit.merit() > best.merit()) best = fit;
  };
  const double tempo_step = std::min(kTempoStepFrames / middle, 0.02);
  const auto tempo_steps = static_cast<int>(kMostChange / tempo_step);
  for (int step = -tempo_steps; step <= tempo_steps; ++step) {
    const double tempo = 1 + step * tempo_step;
    // The votes may have come from either end of the clip.
    const double drift = (tempo - start.alignment.tempo) * middle;
    const int reach = static_cast<int>(std::abs(drift) / kShifts + 0.6);
    for (int slide = -reach; slide <= reach; ++slide) {
      attempt(start.alignment.advanced(slide * kShifts), tempo, start.alignment.pitch);
    }
  }
  for (int pass = 0; pass < kPitchPasses; ++pass) {
    const Alignment coarse = best.alignment;
    for (int step = -kFinePitchSteps; step <= kFinePitchSteps; ++step) {
      const double pitch = coarse.pitch + step * kFinePitchStep;
      attempt(coarse, pitch, pitch);
      attempt(coarse, 1, pitch);
      if (coarse.tempo != 1) attempt(coarse, coarse.tempo, pitch);
    }
    if (std::abs(best.alignment.pitch - coarse.pitch) < kFinePitchStep * kFinePitchSteps / 2) break;
  }
  const Alignment fine = best.alignment;
  if (fine.tempo != 1 && fine.tempo != fine.pitch) {
    for (int step = -4; step <= 4; ++step) attempt(fine, fine.tempo + step * tempo_step / 4, fine.pitch);
  }
  if (fine.pitch != 1) attempt(fine, fine.tempo, 1);
  return best;
}

}  // namespace earmark
