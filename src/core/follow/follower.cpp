#include "core/follow/follower.h"

#include "core/fingerprint/likeness.h"
#include "core/search/offset_search.h"

namespace earmark {

using State = TrackedPlay::State;

Follower::Follower(double most_change, double least_confidence, std::function<void()> on_due)
    : most_change_(most_change),
      confirming_(std::max(kSure - kRepeatedSearchPenalty, to_log_odds(least_confidence))),
      window_({kSearched, kRecalled},
              [this, on_due = std::move(on_due)](const Spectrum& spectrum) {
                salience_.push(spectrum);
                if (!spectrum.silent()) last_sound_ = window_.now();
                if (window_.now() - salience_.now() >= kStep) on_due();
              }),
      salience_(window_) {}

std::vector<TrackedPlay> Follower::advance(Corpus& corpus, Ending ending) {
  if (window_.now() > salience_.now()) {
    const Span step{std::max<StreamTime>(salience_.now() - StreamTime{2} * kContext, 0), window_.now()};
    const Audibility audibility = salience_.extend(step, plays_, corpus.settings().density);
    follow_plays(corpus.settings().density);
    follow_loops(corpus.settings().density);
    const Depth depth = next_depth(ending);
    if (audibility != Audibility::alone && last_sound_ > salience_.latest(kSearched).begin)
      explain(corpus, step, depth);
    follow_through_crossfades();
    window_.rest_for(kStep);
  }
  drop_shadowed(plays_);
  ended_.clear();
  std::vector<TrackedPlay> open;
  for (const TrackedPlay& play : plays_)
    (ending != Ending::none || has_ended(play) ? ended_ : open).push_back(play);
  plays_ = std::move(open);
  std::ranges::sort(ended_, {}, [](const TrackedPlay& play) { return play.span.begin; });
  return ended_;
}

std::vector<Moment> Follower::moments() const {
  if (window_.now() == now()) return {};
  const StreamTime begin = std::max<StreamTime>(now() - StreamTime{2} * kContext, 0);
  return moments_of(window_.between(begin, window_.now()), static_cast<Frames>(now() - begin), begin);
}

Follower::Depth Follower::next_depth(Ending ending) {
  const bool last = ending == Ending::of_stream;
  for (const TrackedPlay& play : plays_) {
    if (play.state() != State::tentative) last_whole_ = std::max(last_whole_, play.span.end);
  }
  if (++step_count_ % 2 != 0 && !last) return Depth::quick;
  if (salience_.now() - last_whole_ < kPatience && !last) return Depth::light;
  last_whole_ = salience_.now();
  return Depth::whole;
}

Matcher Follower::matcher_for(Corpus& corpus, Span span, const SearchOptions& options, Precomputed known) {
  known.own_peaks = salience_.own_peaks_in(span, corpus.settings().density);
  return {corpus, salience_.sound_in(span), options, std::move(known)};
}

void Follower::follow_plays(int density) {
  const Span recent = salience_.latest(kSearched);
  for (TrackedPlay& play : plays_) {
    if (play.span.end < recent.begin) continue;
    if (!play.versions.empty()) {
      const Analysis plain =
          Analysis::by_peaks(salience_.own_peaks_in(recent, density), static_cast<Frames>(recent.length()));
      const Analysis close = Analysis::by_network(plain.own_peaks, salience_.buffer().rows(recent));
      play.narrow_versions({plain, &close}, recent);
    }
    play.follow(salience_.buffer(), salience_.latest(kStep), most_change_ == 0);
  }
}

/// A short loop fills too little of a search to be found by it. So where a song stops, the next second is
/// compared with the last few of the song.
void Follower::follow_loops(int density) {
  for (size_t i = 0; i < plays_.size(); ++i) {
    TrackedPlay loop = plays_[i];
    const Span next{loop.span.end, loop.span.end + kShortest};
    if (loop.left || loop.state() != State::confirmed || next.begin < salience_.latest(kSearched).begin ||
        next.end > now() || unexplained(next).empty())
      continue;
    const Analysis heard = Analysis::by_peaks(salience_.own_peaks_in(next, density), kShortest);
    const auto stop = static_cast<Frames>(loop.song_time(next.begin));
    const Alignment again = best_offset(heard.map, between(*loop.peaks, stop - kLongestLoop, stop),
                                        loop.alignment.advanced(static_cast<double>(next.begin)))
                                .alignment;
    if (stop - again.offset < kSameLine ||
        shared_peaks(again.projected(*loop.peaks, kShortest), heard.own_peaks) < kLoopShare)
      continue;
    loop.alignment = again.advanced(static_cast<double>(-next.begin));
    loop.span = {next.begin, salience_.buffer().end_after(loop.line(), next.begin)};
    if (loop.span.length() < kShortest / 2) continue;
    loop.anchor_time = static_cast<double>(next.begin);
    loop.start_in_song = loop.anchor_in_song = again.offset;
    // Or else the song repeats its own bars, and the play was at the wrong one. One that has looped before is
    // likelier to loop again.
    if (const auto sighting = plays_[i].weigh(salience_.buffer(), loop, next);
        !loop.jumped && sighting == TrackedPlay::Sighting::corrects) {
      plays_[i].absorb(loop, next, sighting);
      continue;
    }
    loop.number = ++play_count_;
    loop.jumped = plays_[i].left = true;
    plays_.push_back(std::move(loop));
  }
}

/// The louder of two songs takes most of the sound's strong peaks, long before the other is out of earshot.
void Follower::follow_through_crossfades() {
  const auto lies_under = [&](const TrackedPlay& play, StreamTime edge) {
    const auto hides = [&](const TrackedPlay& other) {
      return !play.may_be(other.alignment.song) && other.state() != State::tentative &&
             edge > other.span.begin - kShortest && edge < other.span.end + kShortest;
    };
    return std::ranges::any_of(plays_, hides) || std::ranges::any_of(ended_, hides);
  };
  for (TrackedPlay& play : plays_) {
    if (play.state() == State::tentative) continue;
    if (!play.left && lies_under(play, play.span.end))
      play.span.end = salience_.faint_end(play.line(), play.span.end);
    if (play.jumped || !lies_under(play, play.span.begin)) continue;
    const StreamTime begin = salience_.faint_start(play.line(), play.span.begin);
    play.start_in_song -= static_cast<double>(play.span.begin - begin) * play.alignment.tempo;
    play.span.begin = begin;
  }
}

std::vector<Span> Follower::unexplained(Span span) const {
  std::vector<Span> covered;
  covered.reserve(ended_.size() + plays_.size() + 1);
  for (const TrackedPlay& play : ended_) covered.push_back(play.span);
  for (const TrackedPlay& play : plays_) {
    if (play.settles(span)) covered.push_back(play.span);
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
  options.enough = confirming_ + kRepeatedSearchPenalty;
  return options;
}

/// Each means is dearer than the one before, and is spent only on what that one leaves.
void Follower::explain(Corpus& corpus, Span step, Depth depth) {
  const bool in_depth = depth != Depth::quick;
  // What came before the step has been searched, but a play there may need a second look.
  const auto in_doubt = [&](const TrackedPlay& play) { return play.state() != State::confirmed; };
  const Span recent = in_depth || std::ranges::any_of(plays_, in_doubt) ? salience_.latest(kSearched) : step;
  hints_.clear();
  Span lead = depth == Depth::whole ? recent : Span();
  for (const Span span : unexplained(recent)) lead = hull(lead, search_by_peaks(corpus, span, in_depth));
  if (lead.length() > 0) {
    for (const Span span : unexplained(recent)) salience_.run_network(common_part(span, lead));
    for (TrackedPlay& play : plays_) salience_.check_the_end_of(play, salience_.now());
    follow_plays(corpus.settings().density);
  }
  const std::vector<Span> spans = unexplained(recent);
  if (spans.empty()) return search_underneath(corpus, step);
  for (const Span span : spans)
    search_by_network(corpus, common_part(span, lead), std::min(depth, Depth::light));
  if (depth != Depth::whole) return;
  for (const Span span : unexplained(recent)) search_by_network(corpus, span, depth);
}

/// Searches by the stream's own peaks. Returns where the salience network may find more.
Span Follower::search_by_peaks(Corpus& corpus, Span span, bool in_depth) {
  if (span.length() < kShortest) return {};
  const SearchOptions options = search_options();
  Span found;
  {
    Matcher matcher = matcher_for(corpus, span, options);
    const bool tuned = in_depth && matcher.is_tuned_music();
    const Classification kinds = in_depth && !tuned ? classify(salience_.sound_in(span)) : Classification();
    const Verdict verdict =
        matcher.hint(tuned || (kinds.has_clear_music && kinds.mixed.length() < span.length()));
    if (verdict.candidates.empty()) return in_depth && !tuned ? skip_unmixed(span, kinds) : Span();
    const Alignment best = verdict.candidates.front().alignment.advanced(static_cast<double>(-span.begin));
    if (verdict.log_odds() < options.enough) {
      hints_.push_back(best);
      return span;
    }
    const std::shared_ptr<const Peaks> peaks = corpus.whole(best.song);
    const Line line{*peaks, best};
    const Span extent = salience_.buffer().extent(line, span);
    if (shared_peaks(line.peaks_in(extent), matcher.own_peaks(),
                     static_cast<Frames>(extent.begin - span.begin)) < kClearShare)
      salience_.run_network(span);
    found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return span;
  // While this play is alone nothing is searched, so it is the last chance for the one before.
  for (TrackedPlay& play : plays_) salience_.check_the_end_of(play, found.begin);
  const Span before = search_by_peaks(corpus, {span.begin, found.begin}, in_depth);
  return hull(before, search_by_peaks(corpus, {found.end, span.end}, in_depth));
}

/// Skips the bare talk and the clear music in `span`, and returns the rest.
Span Follower::skip_unmixed(Span span, const Classification& kinds) {
  // A faint play that was lost a moment ago may well go on.
  if (std::ranges::any_of(plays_, &TrackedPlay::faint) && !kinds.has_clear_music) return span;
  const Frames margin = kinds.mixed.length() > 0 ? kContext : 0;  // or a short play would lie at an edge
  const Span mixed =
      common_part(span, {span.begin + kinds.mixed.begin - margin, span.begin + kinds.mixed.end + margin});
  salience_.skip({span.begin, mixed.begin});
  salience_.skip({mixed.end, span.end});
  if (kinds.has_clear_music) return mixed;
  for (TrackedPlay& play : plays_) salience_.check_the_end_of(play, salience_.now());
  return mixed;
}

void Follower::search_by_network(Corpus& corpus, Span span, Depth depth) {
  if (span.length() < kShortest) return;
  SearchOptions options = search_options();
  options.light = depth != Depth::whole;
  salience_.run_network(span);
  Span found;
  {
    std::vector<Alignment> hints = hints_;
    for (Alignment& hint : hints) hint = hint.advanced(static_cast<double>(span.begin));
    Matcher matcher =
        matcher_for(corpus, span, options, {{}, salience_.buffer().rows(span), std::move(hints)});
    const bool rescaled = depth != Depth::quick && matcher.expected_nats() >= kLeastNatsToRescale;
    if (const Verdict verdict = matcher.run(rescaled ? Effort::rescaled : Effort::dense);
        verdict.log_odds() >= 0)
      found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return;
  search_by_network(corpus, {span.begin, found.begin}, depth);
  search_by_network(corpus, {found.end, span.end}, depth);
}

/// Looks for a second song where one is playing: a jingle over a bed, or the next song of a long crossfade.
/// Other sound is mostly talk, so the search waits for a hint.
void Follower::search_underneath(Corpus& corpus, Span span) {
  SearchOptions options;
  options.most_change = 0;
  options.left_out = [&](SongId song) {
    return std::ranges::any_of(plays_, [&](const TrackedPlay& play) { return play.may_be(song); });
  };
  if (matcher_for(corpus, span, options).hint(false).candidates.empty()) return;
  salience_.run_network(span);
  Matcher matcher = matcher_for(corpus, span, options, {{}, salience_.buffer().rows(span)});
  const Verdict verdict = matcher.run();
  if (verdict.log_odds() < 2 * kRepeatedSearchPenalty) return;
  const auto frames = static_cast<Frames>(span.length());
  const Alignment& best = verdict.candidates.front().alignment;
  const Peaks found = best.projected(*corpus.whole(best.song), frames);
  for (const TrackedPlay& play : plays_) {
    if (shared_peaks(found, play.line().peaks_in(span)) > kMostSharedPeaks) return;
  }
  admit(corpus, matcher, verdict, span);
}

/// Makes the best candidate a play, or part of one. Returns where it is heard.
Span Follower::admit(Corpus& corpus, Matcher& matcher, const Verdict& verdict, Span searched) {
  const Alignment& best = verdict.candidates.front().alignment;
  TrackedPlay found;
  found.peaks = corpus.whole(best.song);
  if (found.peaks->empty()) return {};
  found.alignment = best.advanced(static_cast<double>(-searched.begin));
  found.span = salience_.trace(found.line(), searched);
  // Missing peaks cut a sparse song down to a stroke or two.
  if (found.span.length() < 2 * StreamTime{kShortest}) {
    const Span wider = salience_.trace({*found.peaks, found.alignment, true}, searched);
    if (wider.length() >= found.span.length() + kShortest * 3 / 4) {
      found.span = wider;
      found.sparse = true;
    }
  }
  const Span heard = common_part(found.span, searched);
  if (heard.length() < kShortest / 2) return {};
  found.start_in_song = found.song_time(found.span.begin);
  found.log_odds = verdict.log_odds() - kRepeatedSearchPenalty;
  found.confirming_odds = confirming_;
  found.faint = verdict.effort != Effort::sparse;
  found.keys = matcher.count_keys(best);
  found.anchor_time = static_cast<double>(heard.begin + heard.end) / 2;
  found.anchor_in_song = found.alignment.song_time(found.anchor_time);
  const double middle = found.anchor_time - static_cast<double>(searched.begin);
  for (const Candidate& other : verdict.leaders().subspan(1)) {
    const Alignment& its = other.alignment;
    if (auto peaks = corpus.whole(its.song); !peaks->empty())
      found.versions.push_back({its.song, std::move(peaks), its.song_time(middle) - best.song_time(middle)});
  }

  TrackedPlay* old = nullptr;  // the nearest play of the song
  for (TrackedPlay& play : plays_) {
    if (found.may_be(play.alignment.song) &&
        (old == nullptr || overlap(play.span, found.span) >= overlap(old->span, found.span)))
      old = &play;
  }
  const Span whole = found.span;
  if (old != nullptr) {
    found.become(old->alignment.song);
    const TrackedPlay::Sighting sighting = old->weigh(salience_.buffer(), found, heard);
    if (sighting == TrackedPlay::Sighting::confirms || sighting == TrackedPlay::Sighting::corrects) {
      old->absorb(found, heard, sighting);
      return whole;
    }
    // A song is at one place at a time.
    if (whole.begin + whole.end < old->span.begin + old->span.end) {
      found.span.end = std::min(old->span.begin, whole.end);
      found.left = true;
    } else {
      if (sighting == TrackedPlay::Sighting::jumps) old->span.end = std::max(heard.begin, old->span.begin);
      found.span.begin = std::max(old->span.end, whole.begin);
      found.jumped = true;
    }
    if (found.span.length() < kShortest / 2) return whole;
    old->left |= found.jumped;
    found.start_in_song = found.song_time(found.span.begin);
    // A song that was playing a moment ago is no chance match among all the others.
    if (old->state() != State::tentative) found.log_odds += kRepeatedSearchPenalty;
  }
  found.number = ++play_count_;
  plays_.push_back(found);
  return whole;
}

bool Follower::has_ended(const TrackedPlay& play) const {
  const Span since{play.span.end, salience_.now()};
  if (since.length() < kClearGap) return false;
  const bool replaced = std::ranges::any_of(plays_, [&](const TrackedPlay& other) {
    return other.alignment.song != play.alignment.song && overlap(other.span, since) >= kClearGap;
  });
  return since.length() >= kLongestGap || replaced || play.has_run_out() ||
         salience_.now() - last_sound_ >= kClearGap;
}

}  // namespace earmark
