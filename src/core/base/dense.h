#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "core/base/simd.h"
#include "core/base/weights.h"

namespace earmark {

/// A layer of a network in which every input reaches every output. Call it from a `vectorised` kernel.
class Dense {
 public:
  /// Takes a row of weights for each input, and then a row of biases.
  Dense(Weights& weights, std::string_view name, size_t inputs, size_t outputs)
      : rows_(weights.take(name, {inputs + 1, outputs})), biases_(rows_.last(outputs)) {}

  void apply(std::span<const float> inputs, std::span<float> outputs) const {
    // So many vectors of sums stay in registers.
    constexpr size_t kVectors = 4;
    size_t first = 0;
    for (; first + kVectors * kLanes <= outputs.size(); first += kVectors * kLanes)
      apply_to<Lanes, kVectors>(inputs, outputs, first);
    for (; first + kLanes <= outputs.size(); first += kLanes) apply_to<Lanes, 1>(inputs, outputs, first);
    for (; first < outputs.size(); ++first) apply_to<float, 1>(inputs, outputs, first);
  }

 private:
  static constexpr size_t kLanes = 8;
  using Lanes [[gnu::vector_size(kLanes * sizeof(float))]] = float;

  template <class Sum, size_t kCount>
  void apply_to(std::span<const float> inputs, std::span<float> outputs, size_t first) const {
    constexpr size_t kWidth = std::is_same_v<Sum, float> ? 1 : kLanes;
    Sum sums[kCount];  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
#pragma GCC unroll 4
    for (size_t j = 0; j < kCount; ++j) std::memcpy(&sums[j], &biases_[first + j * kWidth], sizeof(Sum));
    for (size_t i = 0; i < inputs.size(); ++i) {
#pragma GCC unroll 4
      for (size_t j = 0; j < kCount; ++j) {
        Sum weights;
        std::memcpy(&weights, &rows_[i * outputs.size() + first + j * kWidth], sizeof weights);
        sums[j] += inputs[i] * weights;
      }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < kCount; ++j) std::memcpy(&outputs[first + j * kWidth], &sums[j], sizeof(Sum));
  }

  std::span<const float> rows_;
  std::span<const float> biases_;
};

inline void rectify(std::span<float> values) {
  for (float& value : values) value = larger(value, 0.0F);
}

}  // namespace earmark
