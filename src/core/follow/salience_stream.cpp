#include "core/follow/salience_stream.h"

#include "core/fingerprint/likeness.h"
#include "core/salience/network.h"
#include "core/salience/stand_ins.h"

namespace earmark {
namespace {

Audibility audibility_of(const TrackedPlay& play, std::span<const Peak> own_peaks, Span span) {
  if (play.span.end < span.begin) return Audibility::unsure;
  const auto frames = static_cast<Frames>(span.length());
  const Peaks expected = play.line().peaks_in(span);
  double least = 1;
  for (Frames end = frames; end > 2 * kContext; end -= kLikenessBlock)
    least = std::min(least, likeness(expected, own_peaks, end - kLikenessBlock).value_or(0));
  if (least >= kAloneShare) return Audibility::alone;
  return least >= kPresentShare ? Audibility::among_other_sound : Audibility::unsure;
}

}  // namespace

Span SalienceStream::latest(Frames frames) const { return {std::max<StreamTime>(now_ - frames, 0), now_}; }

std::vector<SalienceFrame> SalienceStream::maxima_rows(Span span) const {
  return maxima_salience(own_peaks_.maxima_in(span), static_cast<Frames>(span.length()));
}

std::vector<SalienceFrame> SalienceStream::salience_in(Span span) const {
  if (span.begin >= latest(kSearched).begin) return salience(sound_in(span));
  const std::span<const float> samples = window_.samples_between(span.begin, span.end);
  return salience({samples, spectra_of(samples)});
}

Audibility SalienceStream::extend(Span span, std::span<TrackedPlay> plays, int density) {
  now_ = span.end;
  own_peaks_.forget_before(latest(kRecalled).begin);
  const auto frames = static_cast<Frames>(span.length());
  const Peaks& own_peaks = own_peaks_in(span, density);
  Audibility audibility = Audibility::unsure;
  for (const TrackedPlay& play : plays) {
    if (play.state() != TrackedPlay::State::tentative)
      audibility = std::max(audibility, audibility_of(play, own_peaks, span));
  }
  const auto is_playing = [&](const TrackedPlay& play) {
    return !play.left && play.span.end >= span.begin - kShortest;
  };
  const bool may_be_faint = audibility == Audibility::unsure && last_audibility_ != Audibility::alone &&
                            std::ranges::any_of(plays, is_playing);
  const std::vector<SalienceFrame> rows =
      may_be_faint
          ? maxima_rows(span)
          : peak_salience(own_peaks, frames,
                          audibility == Audibility::among_other_sound ? kFarNatsAmongOtherSound : kFarNats);
  const Span fresh{span.begin == 0 ? 0 : span.begin + kContext, span.end};
  buffer_.write(fresh.begin, std::span(rows).last(static_cast<size_t>(fresh.length())),
                SalienceBuffer::Source::stand_in);
  for (TrackedPlay& play : plays) {
    // Under other sound, only the salience network can tell versions apart.
    if (audibility != Audibility::alone && !play.versions.empty()) run_network(fresh);
    if (!may_be_faint || !is_playing(play)) continue;
    const StreamTime end = play.span.end = buffer_.end_after(play.line(), play.span.end);
    // One that was plain to the last has ended, as a rule, so it can wait for the search of what follows.
    if (buffer_.evidence(play.line(), {end - kAroundAnEnd, end}) < kPlainEvidence)
      check_the_end_of(play, now_);
  }
  last_audibility_ = audibility;
  return audibility;
}

void SalienceStream::skip(Span span) {
  // The next search in depth takes in the rest again.
  span.end = std::min(span.end, now_ - (kSearched - 2 * kStep));
  for (const Span part : buffer_.stood_in(span))
    buffer_.write(part.begin, maxima_rows(part), SalienceBuffer::Source::skipped);
}

Span SalienceStream::trace(const Line& line, Span searched) {
  const StreamTime earliest = latest(kRecalled).begin;
  while (true) {
    const Span extent = buffer_.extent(line, searched);
    const StreamTime before = extent.begin - kAroundAnEnd;
    if (extent.length() == 0 || before < earliest ||
        buffer_.source(before) != SalienceBuffer::Source::skipped)
      return extent;
    run_network({std::max(before - kAroundAnEnd, earliest), extent.begin});
  }
}

void SalienceStream::check_the_end_of(TrackedPlay& play, StreamTime until) {
  const StreamTime lost = play.span.end;
  if (play.left || lost > until - kShortest || lost < latest(kSearched).begin) return;
  for (const StreamTime reach : {std::min(lost + kAroundAnEnd, until), until}) {
    run_network({lost, reach});
    play.span.end = buffer_.end_after(play.line(), play.span.end);
    if (play.span.end <= reach - kShortest) break;
    play.faint = true;
  }
}

std::vector<SalienceBuffer::Step> SalienceStream::faint_steps(const Line& line, Span span) const {
  std::vector<SalienceBuffer::Step> steps;
  if (span.begin < latest(kRecalled).begin || span.length() <= 0) return steps;
  const Peaks maxima = own_peaks_.maxima_in(span);
  for (const Peak& peak : line.peaks_in(span)) {
    const Peak* const near = counterpart(peak, maxima, {kNearMaximumNats.size() - 1, 0});
    steps.push_back({span.begin + peak.time,
                     near != nullptr ? kNearMaximumNats[static_cast<size_t>(std::abs(near->time - peak.time))]
                                     : kFarFromMaximaNats});
  }
  return steps;
}

StreamTime SalienceStream::faint_end(const Line& line, StreamTime end) const {
  const std::vector<SalienceBuffer::Step> after = faint_steps(line, {end + 1, now_});
  return turning_point(after.begin(), after.end(), end, kLeastCrossfadeEvidence);
}

StreamTime SalienceStream::faint_start(const Line& line, StreamTime start) const {
  const std::vector<SalienceBuffer::Step> before = faint_steps(line, {latest(kRecalled).begin, start});
  return turning_point(before.rbegin(), before.rend(), start, kLeastCrossfadeEvidence);
}

void SalienceStream::run_network(Span span) {
  const Span held = latest(span.begin < latest(kSearched).begin ? kRecalled : kSearched);
  for (const Span part : buffer_.stood_in(span)) {
    const Span around{std::max(part.begin - kContext, held.begin), std::min(part.end + kContext, held.end)};
    const std::vector<SalienceFrame> rows = salience_in(around);
    buffer_.write(part.begin,
                  std::span(rows).subspan(static_cast<size_t>(part.begin - around.begin),
                                          static_cast<size_t>(part.length())),
                  SalienceBuffer::Source::network);
  }
}

}  // namespace earmark
