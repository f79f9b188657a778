#pragma once

#include "core/base/simd.h"
#include "core/base/weights.h"
#include "core/vector/kernels.h"

namespace earmark {

/// A layer of a network in which every input reaches every output.
class Dense {
 public:
  /// Takes a row of weights for each input, and then a row of biases.
  Dense(Weights& weights, std::string_view name, size_t inputs, size_t outputs)
      : rows_(weights.take(name, {inputs + 1, outputs})) {}

  void apply(std::span<const float> inputs, std::span<float> outputs) const {
    kernels().dense(rows_.data(), inputs, outputs);
  }

 private:
  std::span<const float> rows_;
};

inline void rectify(std::span<float> values) {
  for (float& value : values) value = larger(value, 0.0F);
}

}  // namespace earmark
