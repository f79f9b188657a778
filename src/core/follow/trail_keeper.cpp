#include "core/follow/trail_keeper.h"

#include "core/fingerprint/likeness.h"
#include "core/follow/pace.h"
#include "core/salience/ear.h"

namespace earmark {
namespace {

constexpr Frames kAroundAnEnd = to_frames(2);

Audibility audibility_of(const Track& track, std::span<const Peak> own_peaks, Span span) {
  constexpr double kAloneShare = 0.85;
  constexpr double kPresentShare = 0.2;
  if (track.span.end < span.begin) return Audibility::unsure;
  const auto frames = static_cast<Frames>(span.length());
  const Peaks expected = track.line().peaks_in(span);
  double least = 1;
  for (Frames end = frames; end > 2 * kContext; end -= kLikenessBlock)
    least = std::min(least, likeness(expected, own_peaks, end - kLikenessBlock).value_or(0));
  if (least >= kAloneShare) return Audibility::alone;
  return least >= kPresentShare ? Audibility::among_other_sound : Audibility::unsure;
}

}  // namespace

Span TrailKeeper::latest(Frames frames) const { return {std::max<StreamTime>(now_ - frames, 0), now_}; }

std::vector<Odds> TrailKeeper::faint_rows(Span span) const {
  return faint_salience(own_peaks_.maxima_in(span), static_cast<Frames>(span.length()));
}

std::vector<Odds> TrailKeeper::salience_in(Span span) const {
  if (span.begin >= latest(kSearched).begin) return salience(sound_in(span));
  const std::span<const float> samples = window_.samples_between(span.begin, span.end);
  return salience({samples, spectra_of(samples)});
}

Audibility TrailKeeper::extend(Span span, std::span<Track> tracks, int density) {
  constexpr float kFarNatsAmongOtherSound = -0.4F;
  constexpr float kPlainEvidence = 25;
  now_ = span.end;
  own_peaks_.forget_before(latest(kSearched).begin);
  const auto frames = static_cast<Frames>(span.length());
  const Peaks& own_peaks = own_peaks_in(span, density);
  Audibility audibility = Audibility::unsure;
  for (const Track& track : tracks) {
    if (track.log_odds >= settled_) audibility = std::max(audibility, audibility_of(track, own_peaks, span));
  }
  const auto is_playing = [&](const Track& track) { return track.span.end >= span.begin - kShortest; };
  const bool may_be_faint = audibility == Audibility::unsure && last_audibility_ != Audibility::alone &&
                            std::ranges::any_of(tracks, is_playing);
  const std::vector<Odds> rows =
      may_be_faint
          ? faint_rows(span)
          : plain_salience(own_peaks, frames,
                           audibility == Audibility::among_other_sound ? kFarNatsAmongOtherSound : kFarNats);
  const Span fresh{span.begin == 0 ? 0 : span.begin + kContext, span.end};
  trail_.write(fresh.begin, std::span(rows).last(static_cast<size_t>(fresh.length())),
               Trail::Source::stand_in);
  for (Track& track : tracks) {
    // Under other sound, only the ear can tell versions apart.
    if (audibility != Audibility::alone && !track.versions.empty()) hear(fresh);
    if (!may_be_faint || !is_playing(track)) continue;
    const StreamTime end = track.span.end = trail_.end_after(track.line(), track.span.end);
    // One that was plain to the last has ended, as a rule, so it can wait for the search of what follows.
    if (trail_.evidence(track.line(), {end - kAroundAnEnd, end}) < kPlainEvidence)
      hear_the_end_of(track, now_);
  }
  last_audibility_ = audibility;
  return audibility;
}

void TrailKeeper::pass_over(Span span) {
  // The next search in depth takes in the rest again.
  span.end = std::min(span.end, now_ - (kSearched - 2 * kStep));
  for (const Span part : trail_.unheard(span))
    trail_.write(part.begin, faint_rows(part), Trail::Source::passed_over);
}

Span TrailKeeper::trace(const Line& line, Span searched) {
  const StreamTime earliest = latest(kRecalled).begin;
  while (true) {
    const Span extent = trail_.extent(line, searched);
    const StreamTime before = extent.begin - kAroundAnEnd;
    if (extent.length() == 0 || before < earliest || trail_.source(before) != Trail::Source::passed_over)
      return extent;
    hear({std::max(before - kAroundAnEnd, earliest), extent.begin});
  }
}

void TrailKeeper::hear_the_end_of(Track& track, StreamTime until) {
  const StreamTime lost = track.span.end;
  if (lost > until - kShortest || lost < latest(kSearched).begin) return;
  for (const StreamTime reach : {std::min(lost + kAroundAnEnd, until), until}) {
    hear({lost, reach});
    track.span.end = trail_.end_after(track.line(), track.span.end);
    if (track.span.end <= reach - kShortest) break;
    track.faint = true;
  }
}

void TrailKeeper::hear(Span span) {
  const Span held = latest(span.begin < latest(kSearched).begin ? kRecalled : kSearched);
  for (const Span part : trail_.unheard(span)) {
    const Span around{std::max(part.begin - kContext, held.begin), std::min(part.end + kContext, held.end)};
    const std::vector<Odds> rows = salience_in(around);
    trail_.write(part.begin,
                 std::span(rows).subspan(static_cast<size_t>(part.begin - around.begin),
                                         static_cast<size_t>(part.length())),
                 Trail::Source::ear);
  }
}

}  // namespace earmark
