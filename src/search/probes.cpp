#include "search/probes.h"

#include <cmath>

namespace earmark {
namespace {

/// For asking a Δt in the neighbouring step, from the edge of its own step and from the middle.
constexpr float kEdgeToll = 0.5F;
constexpr float kMiddleToll = 1.2F;

}  // namespace

std::vector<Probe> probes_for(std::span<const ClipPair> pairs, const Scaling& scaling) {
  const double tempo = scaling.tempo;
  const double pitch = scaling.pitch;
  // Nothing here is negative, so adding a half rounds it.
  const auto nearest = [](double value) {
    const double raised = value + 0.5;
    return static_cast<int>(raised);
  };
  const double to_song = 1 / pitch;
  const auto bin_in_song = [&](const Peak& peak, float lean) {
    return pitch == 1 ? peak.bin : nearest((peak.bin + lean) * to_song);
  };
  std::vector<Probe> probes;
  probes.reserve(2 * pairs.size());
  for (uint32_t i = 0; i < pairs.size(); ++i) {
    const auto& [pair, promise, first_lean, second_lean] = pairs[i];
    const int first = bin_in_song(pair.first, first_lean);
    const int second = bin_in_song(pair.second, second_lean);
    if (std::max(first, second) > kHighestBin) continue;
    const Frames delta = nearest((pair.second.time - pair.first.time) * tempo);
    const auto cell = static_cast<Position>(nearest(pair.first.time * tempo / kCellFrames));
    const auto ask = [&](Frames asked, float odds) {
      if (can_pair(second - first, asked))
        probes.push_back({hash_key(make_key(first, second, asked)), cell, odds, i});
    };
    const Frames place = (delta - kLeastDelta) % kDeltaStep;
    const bool at_edge = place == 0 || place == kDeltaStep - 1;
    ask(delta, promise);
    if (scaling.lenient)
      ask(delta + (place < kDeltaStep / 2 ? -2 : 2), promise - (at_edge ? kEdgeToll : kMiddleToll));
  }
  return probes;
}

}  // namespace earmark
