#include "core/search/probes.h"

#include <cmath>
#include <numbers>

namespace earmark {
namespace {

/// The log of how much likelier than usual a rescaled peak is to round to the song's bin. That is less if it
/// falls far from the bin's middle, or so high that a pitch between two scalings moves it much.
class Rounding {
 public:
  Rounding() {
    for (size_t band = 0; band < kBands; ++band) {
      const double spread =
          std::hypot(kBinOffsetSpread, kPitchSpread * kBandBins * (static_cast<double>(band) + 0.5));
      const auto below = [&](double bins) { return std::erfc(-bins / spread / std::numbers::sqrt2) / 2; };
      for (size_t step = 0; step < kSteps; ++step) {
        const double off = (static_cast<double>(step) + 0.5) / kSteps - 0.5;
        logs_[band][step] =
            static_cast<float>(std::log((below(0.5 - off) - below(-0.5 - off)) / kUsualRounding));
      }
    }
  }

  /// `raised` is the rescaled bin plus a half.
  [[nodiscard]] float log_chance(double raised) const {
    const auto steps = static_cast<size_t>(raised * kSteps);
    return logs_[steps / kSteps / kBandBins][steps % kSteps];
  }

 private:
  static constexpr size_t kBandBins = 32;
  static constexpr size_t kBands = kBins / kBandBins;
  static constexpr size_t kSteps = 16;

  std::array<std::array<float, kSteps>, kBands> logs_{};
};

}  // namespace

std::vector<Probe> probes_for(std::span<const ClipLandmark> landmarks, const Scaling& scaling) {
  const double tempo = scaling.tempo;
  const double pitch = scaling.pitch;
  // Nothing here is negative, so adding a half rounds it.
  const auto nearest = [](double value) {
    const double raised = value + 0.5;
    return static_cast<int>(raised);
  };
  const double to_song = 1 / pitch;
  const auto raised_bin = [&](const Peak& peak, float bin_offset) {
    return (pitch == 1 ? peak.bin : (peak.bin + bin_offset) * to_song) + 0.5;
  };
  std::vector<Probe> probes;
  probes.reserve(2 * landmarks.size());
  for (uint32_t i = 0; i < landmarks.size(); ++i) {
    const Landmark& landmark = landmarks[i].landmark;
    const double raised_first = raised_bin(landmark.first, landmarks[i].first_bin_offset);
    const double raised_second = raised_bin(landmark.second, landmarks[i].second_bin_offset);
    const auto first = static_cast<int>(raised_first);
    const auto second = static_cast<int>(raised_second);
    if (std::max(first, second) > kHighestBin) continue;
    float prior = landmarks[i].prior;
    if (pitch != 1) {
      static const Rounding rounding;
      prior += rounding.log_chance(raised_first) + rounding.log_chance(raised_second);
    }
    const Frames delta = nearest((landmark.second.time - landmark.first.time) * tempo);
    const auto cell = static_cast<Position>(nearest(landmark.first.time * tempo / kCellFrames));
    const auto ask = [&](Frames asked, float odds) {
      if (can_pair(second - first, asked))
        probes.push_back({hash_key(make_key(first, second, asked)), cell, odds, i});
    };
    const Frames place = (delta - kLeastDelta) % kDeltaStep;
    const bool at_edge = place == 0 || place == kDeltaStep - 1;
    ask(delta, prior);
    ask(delta + (place < kDeltaStep / 2 ? -2 : 2), prior - (at_edge ? kEdgePenalty : kMiddlePenalty));
  }
  return probes;
}

}  // namespace earmark
