#pragma once

#include <span>
#include <type_traits>

namespace earmark {

/// Interleaved samples. The rate and the channels may change from one block to the next.
struct Block {
  std::span<const float> samples;
  int channels = 1;
  int rate = 0;
};

/// Calls `work` with the count of channels: as a constant if it is 1 or 2, so that its loops vectorise.
template <class Work>
void with_channels(size_t channels, Work work) {
  if (channels == 1) return work(std::integral_constant<size_t, 1>());
  if (channels == 2) return work(std::integral_constant<size_t, 2>());
  work(channels);
}

}  // namespace earmark
