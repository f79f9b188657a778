#pragma once

#include <span>
#include <stdexcept>

namespace earmark {

/// Takes the next `count` numbers of a fitted model.
inline std::span<const float> take_weights(std::span<const float>& weights, size_t count) {
  if (count > weights.size()) throw std::logic_error("the weights do not fit the model; run tools/fit/run");
  const std::span<const float> taken = weights.first(count);
  weights = weights.subspan(count);
  return taken;
}

}  // namespace earmark
