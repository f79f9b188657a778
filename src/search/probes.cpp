#include "search/probes.h"

#include <cmath>

namespace earmark {
namespace {

/// For asking a Δt in the neighbouring step, from the edge of its own step and from the middle.
constexpr float kEdgeToll = 0.5F;
constexpr float kMiddleToll = 1.2F;

}  // namespace

std::vector<Probe> probes_for(std::span<const ClipPair> pairs, double tempo, double pitch) {
  const auto nearest = [](double value) { return static_cast<int>(std::floor(value + 0.5)); };
  const double to_song = 1 / pitch;
  std::vector<Probe> probes;
  probes.reserve(2 * pairs.size());
  for (uint32_t i = 0; i < pairs.size(); ++i) {
    const auto& [pair, promise] = pairs[i];
    const int first = nearest(pair.first.bin * to_song);
    const int second = nearest(pair.second.bin * to_song);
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
    ask(delta + (place < kDeltaStep / 2 ? -2 : 2), promise - (at_edge ? kEdgeToll : kMiddleToll));
  }
  return probes;
}

}  // namespace earmark
