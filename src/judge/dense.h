#pragma once

#include <algorithm>
#include <array>

#include "support/simd.h"
#include "support/weights.h"

namespace earmark {

/// A layer of a network in which every input reaches every output. Call it from a `vectorised` kernel.
class Dense {
 public:
  /// Takes a row of weights for each input, and then a row of biases.
  Dense(std::span<const float>& weights, size_t inputs, size_t outputs)
      : rows_(take_weights(weights, inputs * outputs)), biases_(take_weights(weights, outputs)) {}

  void apply(std::span<const float> inputs, std::span<float> outputs) const {
    // So many sums stay in registers.
    constexpr size_t kBlock = 32;
    size_t first = 0;
    for (; first + kBlock <= biases_.size(); first += kBlock) apply_to<kBlock>(inputs, outputs, first);
    for (; first + kBlock / 4 <= biases_.size(); first += kBlock / 4)
      apply_to<kBlock / 4>(inputs, outputs, first);
    for (; first < biases_.size(); ++first) apply_to<1>(inputs, outputs, first);
  }

 private:
  template <size_t kCount>
  void apply_to(std::span<const float> inputs, std::span<float> outputs, size_t first) const {
    std::array<float, kCount> sums;
    std::copy_n(&biases_[first], kCount, sums.begin());
    const float* const row = &rows_[first];
    for (size_t i = 0; i < inputs.size(); ++i) {
#pragma GCC unroll 4
      for (size_t j = 0; j < kCount; ++j) sums[j] += inputs[i] * row[i * biases_.size() + j];
    }
    std::ranges::copy(sums, &outputs[first]);
  }

  std::span<const float> rows_;
  std::span<const float> biases_;
};

inline void rectify(std::span<float> values) {
  for (float& value : values) value = larger(value, 0.0F);
}

}  // namespace earmark
