#include "core/follow/follower.h"

#include "core/fingerprint/likeness.h"
#include "core/follow/pace.h"

namespace earmark {
namespace {

/// A play ends after a gap this short if silence or another song fills it, or if the song has run out.
constexpr Frames kClearGap = to_frames(5);
/// Sound that no play has explained for this long gets the whole search, for a song that is all but drowned.
constexpr Frames kPatience = to_frames(40);

}  // namespace

Follower::Follower(double most_change, double least_confidence, std::function<void()> on_due)
    : most_change_(most_change),
      settled_(std::max(kSure - kRepeatedSearchToll, to_log_odds(least_confidence))),
      window_({kSearched, kRecalled},
              [this, on_due = std::move(on_due)](const Spectrum& spectrum) {
                keeper_.push(spectrum);
                if (!spectrum.silent()) last_sound_ = window_.now();
                if (window_.now() - keeper_.now() >= kStep) on_due();
              }),
      keeper_(window_, settled_) {}

std::vector<Track> Follower::advance(Corpus& corpus, bool last) {
  if (window_.now() > keeper_.now()) {
    const Span step{std::max<StreamTime>(keeper_.now() - StreamTime{2} * kContext, 0), window_.now()};
    const Audibility audibility = keeper_.extend(step, tracks_, corpus.settings().density);
    follow_tracks(corpus.settings().density);
    const Depth depth = next_depth(last && !handed_on_);
    if (audibility != Audibility::alone && last_sound_ > keeper_.latest(kSearched).begin)
      explain(corpus, step, depth);
    window_.rest_for(kStep);
  }
  drop_shadowed(tracks_);
  std::vector<Track> ended;
  std::vector<Track> open;
  for (const Track& track : tracks_) (last || has_ended(track) ? ended : open).push_back(track);
  tracks_ = std::move(open);
  just_ended_.clear();
  for (const Track& track : ended) just_ended_.push_back(track.span);
  std::ranges::sort(ended, {}, [](const Track& track) { return track.span.begin; });
  return ended;
}

Follower::Depth Follower::next_depth(bool last) {
  for (const Track& track : tracks_) {
    if (track.log_odds >= settled_) last_whole_ = std::max(last_whole_, track.span.end);
  }
  if (++step_count_ % 2 != 0 && !last) return Depth::glance;
  if (keeper_.now() - last_whole_ < kPatience && !last) return Depth::light;
  last_whole_ = keeper_.now();
  return Depth::whole;
}

Matcher Follower::matcher_for(Corpus& corpus, Span span, const SearchOptions& options, Heard known) {
  known.own_peaks = keeper_.own_peaks_in(span, corpus.settings().density);
  return {corpus, keeper_.sound_in(span), options, std::move(known)};
}

void Follower::follow_tracks(int density) {
  const Span recent = keeper_.latest(kSearched);
  for (Track& track : tracks_) {
    if (track.span.end < recent.begin) continue;
    if (!track.versions.empty()) {
      const Hearing plain =
          Hearing::plain(keeper_.own_peaks_in(recent, density), static_cast<Frames>(recent.length()));
      const Hearing close = Hearing::close(plain.own_peaks, keeper_.trail().rows(recent));
      track.sift_versions({plain, &close}, recent);
    }
    track.follow(keeper_.trail(), keeper_.latest(kStep), most_change_ == 0);
  }
}

std::vector<Span> Follower::unexplained(Span span) const {
  std::vector<Span> covered = just_ended_;
  for (const Track& track : tracks_) {
    // A play that was first seen with only its start in view may be on the wrong repetition, so it is seen
    // again.
    const bool glimpsed =
        track.span.begin >= span.begin && track.span.end < span.end - kShortest && track.has_run_out();
    if (!glimpsed && track.log_odds >= settled_) covered.push_back(track.span);
  }
  std::ranges::sort(covered, {}, &Span::begin);
  covered.push_back({span.end, span.end});
  std::vector<Span> gaps;
  for (const Span cover : covered) {
    if (cover.begin - span.begin >= kShortest) gaps.push_back({span.begin, cover.begin});
    span.begin = std::max(span.begin, cover.end);
  }
  return gaps;
}

SearchOptions Follower::search_options() const {
  SearchOptions options;
  options.most_change = most_change_;
  options.enough = settled_ + kRepeatedSearchToll;
  return options;
}

/// Each means is dearer than the one before, and is spent only on what that one leaves.
void Follower::explain(Corpus& corpus, Span step, Depth depth) {
  const bool in_depth = depth != Depth::glance;
  // What came before the step has been searched, but a play there may need a second look.
  const auto in_doubt = [&](const Track& track) { return track.log_odds < settled_ || track.has_run_out(); };
  const Span recent = in_depth || std::ranges::any_of(tracks_, in_doubt) ? keeper_.latest(kSearched) : step;
  hints_.clear();
  Span lead = depth == Depth::whole ? recent : Span();
  for (const Span span : unexplained(recent)) lead = hull(lead, search_plainly(corpus, span, in_depth));
  if (lead.length() > 0) {
    for (const Span span : unexplained(recent)) keeper_.hear(common_part(span, lead));
    for (Track& track : tracks_) keeper_.hear_the_end_of(track, keeper_.now());
    follow_tracks(corpus.settings().density);
  }
  const std::vector<Span> spans = unexplained(recent);
  if (spans.empty()) return search_underneath(corpus, step);
  for (const Span span : spans)
    search_closely(corpus, common_part(span, lead), std::min(depth, Depth::light));
  if (depth != Depth::whole) return;
  for (const Span span : unexplained(recent)) search_closely(corpus, span, depth);
}

/// Searches by the stream's own peaks. Returns where the ear may find more.
Span Follower::search_plainly(Corpus& corpus, Span span, bool in_depth) {
  if (span.length() < kShortest) return {};
  const SearchOptions options = search_options();
  Span found;
  {
    Matcher matcher = matcher_for(corpus, span, options);
    const bool plain = in_depth && matcher.is_plain_music();
    const Scene scene = in_depth && !plain ? scout(keeper_.sound_in(span)) : Scene();
    const Verdict verdict =
        matcher.hint(plain || (scene.has_clear_music && scene.murky.length() < span.length()));
    if (verdict.candidates.empty()) return in_depth && !plain ? spare_the_ear(span, scene) : Span();
    const Alignment best = verdict.candidates.front().alignment.advanced(static_cast<double>(-span.begin));
    if (verdict.log_odds() < options.enough) {
      hints_.push_back(best);
      return span;
    }
    // Own peaks show the edges of a play only if it has most of them.
    constexpr double kClearShare = 0.6;
    const std::shared_ptr<const Peaks> peaks = corpus.whole(best.song);
    const Line line{*peaks, best};
    const Span extent = keeper_.trail().extent(line, span);
    if (shared_peaks(line.peaks_in(extent), matcher.own_peaks(),
                     static_cast<Frames>(extent.begin - span.begin)) < kClearShare)
      keeper_.hear(span);
    found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return span;
  // While this play is alone nothing is searched, so it is the last chance for the one before.
  for (Track& track : tracks_) keeper_.hear_the_end_of(track, found.begin);
  const Span before = search_plainly(corpus, {span.begin, found.begin}, in_depth);
  return hull(before, search_plainly(corpus, {found.end, span.end}, in_depth));
}

/// Passes over what the `scene` of `span` shows to be not worth hearing, and returns the rest.
Span Follower::spare_the_ear(Span span, const Scene& scene) {
  // A faint play that was lost a moment ago may well go on.
  if (std::ranges::any_of(tracks_, &Track::faint) && !scene.has_clear_music) return span;
  const Span murky{span.begin + scene.murky.begin, span.begin + scene.murky.end};
  keeper_.pass_over({span.begin, murky.begin});
  keeper_.pass_over({murky.end, span.end});
  if (scene.has_clear_music) return murky;
  for (Track& track : tracks_) keeper_.hear_the_end_of(track, keeper_.now());
  return murky;
}

void Follower::search_closely(Corpus& corpus, Span span, Depth depth) {
  if (span.length() < kShortest) return;
  // Talk alone seldom promises this much, and a song that is found at another speed seldom promises less.
  constexpr double kLeastPromiseToRescale = 200;
  SearchOptions options = search_options();
  options.light = depth != Depth::whole;
  keeper_.hear(span);
  Span found;
  {
    std::vector<Alignment> hints = hints_;
    for (Alignment& hint : hints) hint = hint.advanced(static_cast<double>(span.begin));
    Matcher matcher = matcher_for(corpus, span, options, {{}, keeper_.trail().rows(span), std::move(hints)});
    const bool rescaled = depth != Depth::glance && matcher.promise() >= kLeastPromiseToRescale;
    if (const Verdict verdict = matcher.run(rescaled ? Effort::rescaled : Effort::dense);
        verdict.log_odds() >= 0)
      found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return;
  search_closely(corpus, {span.begin, found.begin}, depth);
  search_closely(corpus, {found.end, span.end}, depth);
}

/// Looks for a second song where one is playing: a jingle over a bed, or the next song of a long crossfade.
/// Other sound is mostly talk, so the search waits for a hint.
void Follower::search_underneath(Corpus& corpus, Span span) {
  SearchOptions options;
  options.most_change = 0;
  options.left_out = [&](SongId song) {
    return std::ranges::any_of(tracks_, [&](const Track& track) { return track.may_be(song); });
  };
  if (matcher_for(corpus, span, options).hint(false).candidates.empty()) return;
  keeper_.hear(span);
  Matcher matcher = matcher_for(corpus, span, options, {{}, keeper_.trail().rows(span)});
  const Verdict verdict = matcher.run();
  if (verdict.log_odds() < 2 * kRepeatedSearchToll) return;
  // A song that merely shares a part with the playing one adds nothing to what is heard.
  constexpr double kMostSharedPeaks = 0.3;
  const auto frames = static_cast<Frames>(span.length());
  const Alignment& best = verdict.candidates.front().alignment;
  const Peaks found = best.projected(*corpus.whole(best.song), frames);
  for (const Track& track : tracks_) {
    if (shared_peaks(found, track.line().peaks_in(span)) > kMostSharedPeaks) return;
  }
  admit(corpus, matcher, verdict, span);
}

/// Makes the best candidate a track, or part of one. Returns where it is heard.
Span Follower::admit(Corpus& corpus, Matcher& matcher, const Verdict& verdict, Span searched) {
  const Alignment& best = verdict.candidates.front().alignment;
  Track found;
  found.peaks = corpus.whole(best.song);
  if (found.peaks->empty()) return {};
  found.alignment = best.advanced(static_cast<double>(-searched.begin));
  found.span = keeper_.trace(found.line(), searched);
  // Missing peaks cut a sparse song down to a stroke or two.
  if (found.span.length() < 2 * StreamTime{kShortest}) {
    const Span wider = keeper_.trace({*found.peaks, found.alignment, true}, searched);
    if (wider.length() >= found.span.length() + kShortest * 3 / 4) {
      found.span = wider;
      found.sparse = true;
    }
  }
  const Span heard = common_part(found.span, searched);
  if (heard.length() < kShortest / 2) return {};
  found.start_in_song = found.song_time(found.span.begin);
  found.log_odds = verdict.log_odds() - kRepeatedSearchToll;
  found.faint = verdict.candidates.front().evidence.effort != Effort::sparse;
  found.keys = matcher.count_keys(best);
  found.anchor_time = static_cast<double>(heard.begin + heard.end) / 2;
  found.anchor_in_song = found.alignment.song_time(found.anchor_time);
  const double middle = found.anchor_time - static_cast<double>(searched.begin);
  for (const Candidate& other : verdict.leaders().subspan(1)) {
    const Alignment& its = other.alignment;
    if (auto peaks = corpus.whole(its.song); !peaks->empty())
      found.versions.push_back({its.song, std::move(peaks), its.song_time(middle) - best.song_time(middle)});
  }

  Track* old = nullptr;  // the nearest play of the song
  for (Track& track : tracks_) {
    if (found.may_be(track.alignment.song) &&
        (old == nullptr || overlap(track.span, found.span) >= overlap(old->span, found.span)))
      old = &track;
  }
  const Span whole = found.span;
  if (old != nullptr) {
    found.become(old->alignment.song);
    if (old->absorb(keeper_.trail(), found, heard)) return whole;
    // The song is played twice, and one play cannot start before the other has ended.
    if (whole.begin + whole.end < old->span.begin + old->span.end) {
      found.span.end = std::min(old->span.begin, whole.end);
    } else {
      found.span.begin = std::max(old->span.end, whole.begin);
    }
    if (found.span.length() < kShortest / 2) return whole;
    found.start_in_song = found.song_time(found.span.begin);
  }
  found.number = ++track_count_;
  tracks_.push_back(found);
  return whole;
}

bool Follower::has_ended(const Track& track) const {
  const Span since{track.span.end, keeper_.now()};
  if (since.length() < kClearGap) return false;
  const bool replaced = std::ranges::any_of(tracks_, [&](const Track& other) {
    return other.alignment.song != track.alignment.song && overlap(other.span, since) >= kClearGap;
  });
  return since.length() >= kLongestGap || replaced || track.has_run_out() ||
         keeper_.now() - last_sound_ >= kClearGap;
}

}  // namespace earmark
