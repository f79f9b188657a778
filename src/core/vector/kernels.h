#pragma once

// The loops that are written in vectors, on Highway. Each is compiled for every instruction set, and gives
// the same bits on all of them.

#include <array>
#include <cstdint>
#include <span>

namespace earmark {

/// Four bytes, from the lowest: the values of four units of a network, or the factors for those. Processors
/// multiply and add bytes several times as fast as floats.
using Quad = uint32_t;
constexpr size_t kQuadUnits = sizeof(Quad);

/// One step of a convolution, over a row of bins. Values are unsigned and factors are signed. The sizes of
/// each two factors add up to 128 at most, and only a sum's lowest 16 bits count.
struct Convolution {
  /// The outputs are a multiple of the first. Bins are read and written up to a multiple of the second.
  static constexpr size_t kLargestGroup = 8;
  static constexpr size_t kLargestBlock = 32;

  std::span<const Quad* const> rows;            ///< each row of the input under each tap
  const Quad* factors;                          ///< by row and output
  std::array<const uint32_t*, 2> wide_factors;  ///< the same, `widened`
  std::span<const uint32_t> biases;             ///< of each output
  int bits;                                     ///< by which a sum is finer than an output
  size_t bins;
  Quad* out;
  size_t stride;  ///< from one row of `out` to the next
};

/// A quad's factors for a processor that multiplies no less than 16 bits. Those of part 0 go with each half
/// of a quad as it is, high byte and all. Those of part 1 go with that high byte, and take back what part 0
/// made of it.
constexpr uint32_t widened(Quad factors, size_t part) {
  const auto factor = [=](unsigned shift) { return ((factors >> shift & 0xFF) ^ 0x80) - 0x80; };
  const auto half = [=](unsigned shift) {
    return (part == 0 ? factor(shift) : factor(shift + 8) - 256 * factor(shift)) & 0xFFFF;
  };
  return half(0) | half(16) << 16;
}

/// A resampler's filters, and how far it has come. Time counts in ticks.
struct Interpolation {
  /// Taps are a multiple of this, and are summed in so many parts.
  static constexpr size_t kParts = 8;
  /// Outputs are written up to a multiple of this.
  static constexpr size_t kBatch = 64;

  const float* filters;  ///< one for each place that an output can have after an input, and one more
  size_t taps;
  int64_t places;
  int64_t input_ticks;
  int64_t output_ticks;
  const float* in;
  int64_t late;  ///< the next output, after `in`
};

struct Kernels {
  static constexpr size_t kHalvedAtOnce = 128;
  static constexpr size_t kRowWidth = 64;

  /// `rows` has one row of weights for each input, and then one of biases.
  void (*dense)(const float* rows, std::span<const float> inputs, std::span<float> outputs);
  void (*convolve)(const Convolution& job);
  /// Each output is the mean of an even sample, and of what the mirrored `taps` make of the odd ones around
  /// it. It reads and writes up to a multiple of kHalvedAtOnce.
  void (*halve)(std::span<const float> taps, const float* even, const float* odd, std::span<float> out);
  /// Fills `out`, and moves `state` on.
  void (*interpolate)(Interpolation& state, std::span<float> out);
  /// Adds to `sums` the kRowWidth values from each of the `starts`.
  void (*add_rows)(const int8_t* values, std::span<const int32_t> starts, int16_t* sums);
};

/// Those for `simd()`.
const Kernels& kernels();

}  // namespace earmark
