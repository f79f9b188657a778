#include "core/follow/trail.h"

namespace earmark {
namespace {

constexpr StreamTime kLength = to_frames(32);
/// Once the sum has fallen this far, the song has stopped, whatever follows.
constexpr float kLost = -50;
/// Taken from each peak, so that the sum falls also where the sound says nothing either way.
constexpr float kDrag = 0.05F;
constexpr float kSparseToll = 1;
constexpr float kLeastSparseGain = -0.3F;

/// The time of the step at which the running sum is highest, or `from` if it never rises.
template <class Steps>
StreamTime summit(Steps first, Steps last, StreamTime from) {
  float run = 0;
  for (; first != last && run > kLost; ++first) {
    run += first->gain;
    if (run > 0) {
      from = first->time;
      run = 0;
    }
  }
  return from;
}

}  // namespace

void Trail::write(StreamTime begin, std::span<const Odds> rows, Source source) {
  span_.end = std::max(span_.end, begin + std::ssize(rows));
  span_.begin = std::max(span_.begin, span_.end - kLength);
  ring_.reserve(kLength);
  ring_.resize(std::max(ring_.size(), static_cast<size_t>(std::min(span_.end, kLength))));
  sources_.resize(ring_.size());
  for (const Odds& each : rows) {
    const auto place = static_cast<size_t>(begin++ % kLength);
    ring_[place] = each;
    sources_[place] = source;
  }
}

std::vector<Span> Trail::unheard(Span span) const {
  std::vector<Span> stretches;
  for (StreamTime time = span.begin; time < span.end; ++time) {
    if (source(time) == Source::ear) continue;
    if (stretches.empty() || stretches.back().end != time) stretches.push_back({time, time});
    ++stretches.back().end;
  }
  return stretches;
}

Trail::Source Trail::source(StreamTime time) const { return sources_[static_cast<size_t>(time % kLength)]; }

const Odds& Trail::row(StreamTime time) const { return ring_[static_cast<size_t>(time % kLength)]; }

std::vector<Odds> Trail::rows(Span span) const {
  std::vector<Odds> rows;
  rows.reserve(static_cast<size_t>(span.length()));
  for (StreamTime time = span.begin; time < span.end; ++time) rows.push_back(row(time));
  return rows;
}

std::vector<Trail::Step> Trail::steps(const Line& line, Span span) const {
  const auto local = [&](StreamTime time) {
    return static_cast<Frames>(std::clamp(time, span_.begin, span_.end) - span_.begin);
  };
  std::vector<Step> steps;
  line.alignment.advanced(static_cast<double>(span_.begin))
      .project(line.peaks, local(span.begin), local(span.end), [&](const Peak& peak) {
        const StreamTime time = span_.begin + peak.time;
        const float nats = row(time).nats(peak);
        steps.push_back({time, line.sparse ? std::max(nats - kSparseToll, kLeastSparseGain) : nats - kDrag});
      });
  return steps;
}

float Trail::evidence(const Line& line, Span span) const {
  float sum = 0;
  for (const Step& step : steps(line, span)) sum += step.gain;
  return sum;
}

Span Trail::extent(const Line& line, Span span) const {
  Span best{span.begin, span.begin};
  float most = 0;
  float run = 0;
  StreamTime begin = span.begin;
  for (const Step& step : steps(line, span)) {
    if (run <= 0) begin = step.time;
    run = std::max(run, 0.0F) + step.gain;
    if (run > most) {
      most = run;
      best = {begin, step.time};
    }
  }
  if (best.length() == 0) return best;
  const std::vector<Step> before = steps(line, {span_.begin, best.begin});
  return {or_first_notes(line, summit(before.rbegin(), before.rend(), best.begin)),
          end_after(line, best.end)};
}

/// A song's first peaks were picked with silence before them, so many differ in a stream. If the song started
/// just before `begin`, a few plain ones are enough to move it there.
StreamTime Trail::or_first_notes(const Line& line, StreamTime begin) const {
  constexpr Frames kFirstNotes = to_frames(1.5);
  constexpr float kPlainGain = 3;
  constexpr size_t kLeastPlain = 3;
  if (line.alignment.song_time(static_cast<double>(begin)) > line.peaks.front().time + kFirstNotes)
    return begin;
  std::vector<Step> plain = steps(line, {begin - kFirstNotes, begin});
  std::erase_if(plain, [](const Step& step) { return step.gain < kPlainGain; });
  return plain.size() >= kLeastPlain ? plain.front().time : begin;
}

StreamTime Trail::end_after(const Line& line, StreamTime from) const {
  const std::vector<Step> after = steps(line, {from + 1, span().end});
  return summit(after.begin(), after.end(), from);
}

}  // namespace earmark
