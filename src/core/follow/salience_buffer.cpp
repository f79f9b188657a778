#include "core/follow/salience_buffer.h"

namespace earmark {

void SalienceBuffer::write(StreamTime begin, std::span<const SalienceFrame> rows, Source source) {
  span_.end = std::max(span_.end, begin + std::ssize(rows));
  span_.begin = std::max(span_.begin, span_.end - kBuffered);
  ring_.reserve(kBuffered);
  ring_.resize(std::max(ring_.size(), static_cast<size_t>(std::min<StreamTime>(span_.end, kBuffered))));
  sources_.resize(ring_.size());
  for (const SalienceFrame& each : rows) {
    const auto place = static_cast<size_t>(begin++ % kBuffered);
    ring_[place] = each;
    sources_[place] = source;
  }
}

std::vector<Span> SalienceBuffer::stood_in(Span span) const {
  std::vector<Span> stretches;
  for (StreamTime time = span.begin; time < span.end; ++time) {
    if (source(time) == Source::network) continue;
    if (stretches.empty() || stretches.back().end != time) stretches.push_back({time, time});
    ++stretches.back().end;
  }
  return stretches;
}

SalienceBuffer::Source SalienceBuffer::source(StreamTime time) const {
  return sources_[static_cast<size_t>(time % kBuffered)];
}

const SalienceFrame& SalienceBuffer::row(StreamTime time) const {
  return ring_[static_cast<size_t>(time % kBuffered)];
}

std::vector<SalienceFrame> SalienceBuffer::rows(Span span) const {
  std::vector<SalienceFrame> rows;
  rows.reserve(static_cast<size_t>(span.length()));
  for (StreamTime time = span.begin; time < span.end; ++time) rows.push_back(row(time));
  return rows;
}

std::vector<SalienceBuffer::Step> SalienceBuffer::steps(const Line& line, Span span) const {
  const auto local = [&](StreamTime time) {
    return static_cast<Frames>(std::clamp(time, span_.begin, span_.end) - span_.begin);
  };
  std::vector<Step> steps;
  line.alignment.advanced(static_cast<double>(span_.begin))
      .project(line.peaks, local(span.begin), local(span.end), [&](const Peak& peak) {
        const StreamTime time = span_.begin + peak.time;
        const float nats = row(time).nats(peak);
        steps.push_back(
            {time, line.sparse ? std::max(nats - kSparseDrag, kLeastSparseGain) : nats - kPeakDrag});
      });
  return steps;
}

float SalienceBuffer::evidence(const Line& line, Span span) const {
  float sum = 0;
  for (const Step& step : steps(line, span)) sum += step.gain;
  return sum;
}

Span SalienceBuffer::extent(const Line& line, Span span) const {
  Span best{span.begin, span.begin};
  float most = 0;
  float run = 0;
  StreamTime begin = span.begin;
  bool has_begun = false;
  for (const Step& step : steps(line, span)) {
    has_begun = run > (has_begun ? 0 : kLeastEdgeEvidence);
    if (!has_begun) begin = step.time;
    run = std::max(run, 0.0F) + step.gain;
    if (run > most) {
      most = run;
      best = {begin, step.time};
    }
  }
  if (best.length() == 0) return best;
  const std::vector<Step> before = steps(line, {span_.begin, best.begin});
  return {
      start_in_opening(line, turning_point(before.rbegin(), before.rend(), best.begin, kLeastEdgeEvidence)),
      end_after(line, best.end)};
}

/// `begin`, or the start of the song's opening if that lies just before it and shows at all.
StreamTime SalienceBuffer::start_in_opening(const Line& line, StreamTime begin) const {
  if (line.alignment.song_time(static_cast<double>(begin)) > line.peaks.front().time + kOpening) return begin;
  std::vector<Step> plain = steps(line, {begin - kOpening, begin});
  std::erase_if(plain, [](const Step& step) { return step.gain < kOpeningPeakGain; });
  return plain.size() >= kLeastOpeningPeaks ? plain.front().time : begin;
}

StreamTime SalienceBuffer::end_after(const Line& line, StreamTime from) const {
  const std::vector<Step> after = steps(line, {from + 1, span().end});
  return turning_point(after.begin(), after.end(), from, kLeastEdgeEvidence);
}

}  // namespace earmark
