#include "hear/pauses.h"

namespace earmark {
namespace {

/// A pause is 25 dB quieter, for an eighth of a second, than the sound within about a second of it.
constexpr double kPauseShare = 0.003;
constexpr Frames kPauseReach = 4;
constexpr Frames kAroundReach = to_frames(1.25);

/// For each frame, and for the end: the energy before it.
std::vector<double> running_energy(const Sound& sound) {
  std::vector<double> sums{0};
  for (size_t first = 0; first + kHopSamples <= sound.samples.size(); first += kHopSamples) {
    const std::span<const float> hop = sound.samples.subspan(first, kHopSamples);
    const float offset = mean_of(hop);
    std::array<float, kHopSamples> squares;
    std::ranges::transform(hop, squares.begin(),
                           [&](float sample) { return (sample - offset) * (sample - offset); });
    sums.push_back(sums.back() + mean_of(squares));
  }
  return sums;
}

/// Whether the frame's plainest tone keeps its pitch for a quarter of a second, as a bell's does. A voice's
/// seldom does, above its lowest harmonics.
bool holds_a_tone(const Sound& sound, Frames first) {
  constexpr Frames kHeld = to_frames(0.25);
  constexpr int kLowestToneBin = 50;
  constexpr float kPlain = 3.5F;
  constexpr float kSharp = 1;
  if (first + kHeld >= sound.frames()) return false;
  const std::span<const Spectrum> spectra = sound.spectra.subspan(static_cast<size_t>(first), kHeld + 1);
  const float* const row = spectra.front().whitened.data();
  const ptrdiff_t bin = std::max_element(row + kLowestToneBin, row + kHighestBin) - row;
  return std::ranges::all_of(spectra, [&](const Spectrum& spectrum) {
    const float* const tone = &spectrum.whitened[static_cast<size_t>(bin)];
    return *tone > std::max({kPlain, tone[-2] + kSharp, tone[2] + kSharp});
  });
}

}  // namespace

Unbroken unbroken_part(const Sound& sound, Frames least) {
  const std::vector<double> sums = running_energy(sound);
  const auto frames = static_cast<Frames>(sums.size() - 1);
  const auto power = [&](Frames time, Frames reach) {
    const Frames begin = std::max(time - reach, 0);
    const Frames end = std::min(time + reach, frames);
    return (sums[static_cast<size_t>(end)] - sums[static_cast<size_t>(begin)]) / (end - begin);
  };
  Unbroken part;
  Frames ringing_until = 0;
  for (Frames begin = 0, time = 0; time <= frames; ++time) {
    if (time % kPauseReach == 0 && holds_a_tone(sound, time)) ringing_until = time + kAroundReach;
    if (time < frames &&
        (time < ringing_until || power(time, kPauseReach) > kPauseShare * power(time, kAroundReach)))
      continue;
    const Frames end = time == frames ? sound.frames() : time;
    if (end - begin >= (begin == 0 || time == frames ? least / 2 : least))
      part = {part.end == 0 ? begin : part.begin, end};
    begin = time + 1;
  }
  return part;
}

}  // namespace earmark
