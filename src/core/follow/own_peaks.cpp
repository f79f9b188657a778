#include "core/follow/own_peaks.h"

namespace earmark {

void OwnPeaks::forget_before(StreamTime time) {
  finder_.count_from(static_cast<Frames>(time - origin_));
  finder_.drop_before(0);
  origin_ = time;
}

Peaks OwnPeaks::maxima_in(Span span) const {
  const std::span<const Peak> points = found_in(span).points;
  return counted_from(span.begin, {points.begin(), points.end()});
}

const Peaks& OwnPeaks::in(Span span, int density) {
  if (span.begin == ranked_.begin && span.end == ranked_.end) return peaks_;
  Peaks peaks;
  found_in(span).add_strongest(0, finder_.now(), density, peaks);
  ranked_ = span;
  return peaks_ = counted_from(span.begin, std::move(peaks));
}

Maxima OwnPeaks::found_in(Span span) const {
  return finder_.found().between(static_cast<Frames>(span.begin - origin_),
                                 static_cast<Frames>(span.end - origin_));
}

Peaks OwnPeaks::counted_from(StreamTime time, Peaks peaks) const {
  for (Peak& peak : peaks) peak.time -= static_cast<Frames>(time - origin_);
  return peaks;
}

}  // namespace earmark
