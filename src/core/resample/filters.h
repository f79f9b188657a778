#pragma once

// The stages of a resampler. An `edge` is the width of a filter's slope, as a share of its input's rate. Each
// takes samples with `push`, and `drain` then appends all the outputs that they decide.

#include <cstdint>
#include <span>
#include <vector>

namespace earmark {

/// To half the rate. Every second tap is zero and the rest are mirrored, so a steep edge is cheapest here.
class Halver {
 public:
  explicit Halver(double edge);

  void push(std::span<const float> samples);
  void drain(std::vector<float>& out);

 private:
  std::vector<float> taps_;  ///< for the odd samples
  std::vector<float> even_;
  std::vector<float> odd_;
};

/// To any rate, by a filter for each place that an output can have between two inputs.
class Interpolator {
 public:
  /// Only the ratio of the two rates matters.
  Interpolator(int from, int to, double edge);

  void push(std::span<const float> samples);
  void drain(std::vector<float>& out);

 private:
  /// Time counts in ticks, of which both an input's step and an output's are a whole number.
  int64_t input_ticks_;
  int64_t output_ticks_;
  int64_t places_;
  size_t taps_;
  std::vector<float> filters_;
  std::vector<float> pending_;
  int64_t late_ = 0;  ///< the next output, after the input before it
};

}  // namespace earmark
