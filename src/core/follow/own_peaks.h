#pragma once

#include "core/fingerprint/maxima.h"
#include "core/follow/salience_buffer.h"

namespace earmark {

/// A stream's latest maxima. They are found once, and ranked anew within each span that is asked for.
class OwnPeaks {
 public:
  void push(const Spectrum& spectrum) { finder_.push(spectrum); }
  void finish() { finder_.finish(); }
  void forget_before(StreamTime time);

  /// The times of both count from the start of `span`. The peaks are valid until the next call.
  [[nodiscard]] Peaks maxima_in(Span span) const;
  const Peaks& in(Span span, int density);

 private:
  [[nodiscard]] Maxima found_in(Span span) const;
  [[nodiscard]] Peaks counted_from(StreamTime time, Peaks peaks) const;

  MaximaFinder finder_;
  StreamTime origin_ = 0;  ///< the finder's frame 0
  /// The span that was last ranked, and its peaks.
  Span ranked_;
  Peaks peaks_;
};

}  // namespace earmark
