#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "core/resample/filters.h"

namespace earmark {

/// Changes the rate of one channel, with no delay. It is flat up to 15/16 of the lower rate's band, and what
/// folds into that part is 75 dB down. The result depends neither on the chunks nor on the processor.
class Resampler {
 public:
  Resampler(int from, int to);

  /// Both append to `out`. Nothing may be pushed after the finish.
  void push(std::span<const float> samples, std::vector<float>& out);
  void finish(std::vector<float>& out);

 private:
  void run(std::span<const float> samples, std::vector<float>& out);

  int from_;
  int to_;
  int64_t taken_ = 0;
  int64_t given_ = 0;
  std::vector<std::variant<Halver, Interpolator>> stages_;
  std::vector<float> between_;
};

}  // namespace earmark
