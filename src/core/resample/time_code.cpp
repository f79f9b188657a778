#include "core/resample/time_code.h"

#include <algorithm>
#include <cmath>

namespace earmark {

bool TimeCodeDetector::hears_it(const Block& block, size_t channel, double kept) {
  constexpr size_t kFramesSeen = 128;
  // The mean size squared, over the mean square: 1 for a square wave, 0.81 for a sine, and less for any
  // music.
  constexpr double kLeastFlatness = 0.85;
  constexpr double kLeastTurns = 1500;
  constexpr double kMostTurns = 5500;
  const auto channels = static_cast<size_t>(block.channels);
  const size_t frames = std::min(block.samples.size() / channels, kFramesSeen);
  float sizes = 0;
  float squares = 0;
  int turns = 0;
  for (size_t at = channel + channels; at < frames * channels; at += channels) {
    const float sample = block.samples[at];
    sizes += std::abs(sample);
    squares += sample * sample;
    turns += (sample < 0) != (block.samples[at - channels] < 0) ? 1 : 0;
  }
  if (!std::isfinite(squares)) return false;
  count_ = kept * count_ + static_cast<double>(frames - 1);
  sizes_ = kept * sizes_ + sizes;
  squares_ = kept * squares_ + squares;
  turns_ = kept * turns_ + turns;
  const double turns_a_second = turns_ * block.rate / count_;
  return sizes_ * sizes_ > kLeastFlatness * squares_ * count_ && turns_a_second > kLeastTurns &&
         turns_a_second < kMostTurns;
}

}  // namespace earmark
