#pragma once

#include <array>
#include <bit>
#include <complex>
#include <cstdint>
#include <memory>
#include <numbers>
#include <span>

namespace earmark {

/// Spectra through a Hann window of one size. Each object is for one thread.
class Transform {
 public:
  /// `size` is a power of two, 16 or more.
  explicit Transform(size_t size);
  ~Transform();

  /// Transforms a frame, less its mean.
  void take(std::span<const float> frame);
  /// Takes a frame, and writes the lowest bins of its power, at most half as many as it has samples.
  void power(std::span<const float> frame, std::span<float> bins);
  /// Writes twice the real and the imaginary part of the lowest bins of the frame that it last took.
  void parts(std::span<float> real, std::span<float> imaginary) const;

  /// The plain transform of half as many complex values, with no window. Valid until the next call.
  std::span<const std::complex<float>> of_complex(std::span<const std::complex<float>> values);

 private:
  struct Plan;
  struct Arrays;

  static const Plan& shared_plan(size_t size);
  template <class Visit>
  void each_bin(Visit visit) const;

  const Plan& plan_;
  std::unique_ptr<Arrays> arrays_;
};

/// ln x to within 1e-5, in a form that vectorises: x = m·2^e, and ln m = 2·artanh((m − 1)/(m + 1)).
inline float quick_log(float x) {
  constexpr int32_t kRootOfHalf = 0x3F3504F3;
  const int32_t exponent = (std::bit_cast<int32_t>(x) - kRootOfHalf) >> 23;
  const auto mantissa = std::bit_cast<float>(std::bit_cast<int32_t>(x) - exponent * (1 << 23));
  const float s = (mantissa - 1) / (mantissa + 1);
  return static_cast<float>(exponent) * std::numbers::ln2_v<float> +
         s * (2 + s * s * (2.0F / 3 + s * s * 0.4F));
}

/// Of a multiple of 16 values, summed in an order that is the same on every processor.
inline float mean_of(std::span<const float> values) {
  constexpr size_t kLanes = 16;
  std::array<float, kLanes> sums{};
  for (size_t i = 0; i < values.size(); i += kLanes) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += values[i + lane];
  }
  float sum = 0;
  for (const float part : sums) sum += part;
  return sum / static_cast<float>(values.size());
}

}  // namespace earmark
