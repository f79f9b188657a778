#pragma once

// The parts of a convolutional network that runs one step of time after another.

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/base/weights.h"
#include "core/vector/kernels.h"

namespace earmark {

constexpr uint8_t byte_in(Quad quad, size_t unit) {
  return static_cast<uint8_t>(quad >> 8 * (unit % kQuadUnits));
}
constexpr Quad quad_of(Quad first, Quad second, Quad third, Quad fourth) {
  return first | second << 8 | third << 16 | fourth << 24;
}

/// What the bytes of a feature map stand for.
struct Quantisation {
  /// The byte for nothing, where values have a sign.
  static constexpr uint8_t kMiddle = 128;

  float level = 1;  ///< from one byte to the next
  uint8_t zero = 0;
};

/// One layer's values through time. A step is made when it is first asked for, and only the last few are
/// kept, so the whole network works within the processor's cache.
class FeatureMap {
 public:
  using Make = std::function<void(int step, Quad* out)>;

  /// Zeros lie this far on both sides of each row of bins, and before and after the steps.
  static constexpr size_t kMargin = 16;
  /// A layer writes up to this many bins at a time.
  static constexpr size_t kBlock = Convolution::kLargestBlock;

  FeatureMap(int steps, size_t units, size_t bins, Quantisation quantisation, int kept, Make make);

  /// The first four units' first bin. `step` is less than `kept` behind the latest that was asked for.
  const Quad* at(int step);

  [[nodiscard]] int steps() const { return steps_; }
  [[nodiscard]] size_t units() const { return units_; }
  [[nodiscard]] size_t bins() const { return bins_; }
  [[nodiscard]] Quantisation quantisation() const { return quantisation_; }
  /// From one row of quads to the next.
  static constexpr size_t stride(size_t bins) { return (bins + kBlock - 1) / kBlock * kBlock + kMargin; }

 private:
  struct alignas(64) Line {
    std::array<Quad, kMargin> values;
  };

  Quad* slot(int number);

  int steps_;
  size_t units_;
  size_t bins_;
  Quantisation quantisation_;
  int kept_;
  int made_ = 0;
  Make make_;
  std::vector<Line> lines_;
};

struct LayerShape {
  enum class Ending { plain, rectified, residual };

  size_t outputs = 0;
  int steps = 3;
  int bins = 3;
  int step_spacing = 1;
  int bin_spacing = 1;
  /// A residual layer adds its input, and is then rectified.
  Ending ending = Ending::residual;
};

/// A convolution of `input`, which outlives it and has a multiple of 4 units. From `weights` it
/// takes its outputs' level; the bits by which its sums are finer; a weight for each step, bin, input and
/// output; and a bias for each output. tools/fit/rounding.py chooses the first two so that the sums fit in 16
/// bits.
FeatureMap convolve(FeatureMap& input, const LayerShape& shape, Weights& weights, int kept);

}  // namespace earmark
