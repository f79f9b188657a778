#pragma once

#include "core/resample/block.h"

namespace earmark {

/// Tells whether a channel carries linear time code, as a camera's spare one often does. That is a square
/// wave which turns over 1,920 to 4,800 times a second, and it is far louder than the sound beside it.
class TimeCodeDetector {
 public:
  /// Looks at the start of the block. `kept` is the weight of what it has seen before.
  bool hears_it(const Block& block, size_t channel, double kept);

 private:
  double count_ = 0;
  double sizes_ = 0;
  double squares_ = 0;
  double turns_ = 0;
};

}  // namespace earmark
