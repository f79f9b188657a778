#pragma once

#include "core/base/weights.h"

namespace earmark {

/// A file of weights, in memory.
class TestWeights {
 public:
  TestWeights(std::string lines, std::span<const float> numbers) : bytes_(std::move(lines)) {
    bytes_.append(64 - bytes_.size() % 64, '\n');
    bytes_.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
  }

  [[nodiscard]] Weights open() const { return {bytes_, "test", 1}; }

 private:
  std::string bytes_;
};

}  // namespace earmark
