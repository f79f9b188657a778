#include "follow/follower.h"

#include "fingerprint/likeness.h"
#include "fingerprint/peak_picker.h"
#include "hear/ear.h"

namespace earmark {
namespace {

constexpr Frames kStep = to_frames(4);
/// Salience is poorer at the edges of a window, so a step is heard with twice this of the one before.
constexpr Frames kContext = to_frames(0.5);
/// Every second step is searched in depth, and a short play that crosses from one such search to the next
/// lies mostly in one.
constexpr Frames kSearched = 2 * kStep + to_frames(2);
constexpr Frames kShortest = to_frames(1);
/// A play ends after a gap this short if silence or another song fills it, or if the song has run out.
constexpr Frames kClearGap = to_frames(5);
/// A stream is searched again and again, so a chance match is likelier than in one clip.
constexpr double kRepeatedSearchToll = 2;

}  // namespace

Follower::Follower(double most_change, double least_confidence, std::function<void()> on_due)
    : most_change_(most_change),
      settled_(std::max(kSure - kRepeatedSearchToll, to_log_odds(least_confidence))),
      window_(kSearched, [this, on_due = std::move(on_due)](const Spectrum& spectrum) {
        if (!spectrum.silent()) last_sound_ = window_.now();
        if (window_.now() - now_ >= kStep) on_due();
      }) {}

std::vector<Track> Follower::advance(Corpus& corpus, bool last) {
  if (window_.now() > now_) {
    const Span step{std::max<StreamTime>(now_ - StreamTime{2} * kContext, 0), window_.now()};
    now_ = step.end;
    const Presence presence = extend_trail(step, corpus.settings().density);
    follow_tracks(corpus.settings().density);
    const bool in_depth = ++step_count_ % 2 == 0 || last;
    if (presence != Presence::alone && last_sound_ > latest(kSearched).begin) explain(corpus, in_depth);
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

Span Follower::latest(Frames frames) const { return {std::max<StreamTime>(now_ - frames, 0), now_}; }

Follower::Presence Follower::extend_trail(Span span, int density) {
  const Sound sound = sound_in(span);
  const Peaks own_peaks = peaks_of(sound.spectra, density);
  Presence presence = Presence::unsure;
  for (const Track& track : tracks_) presence = std::max(presence, presence_of(track, own_peaks, span));
  constexpr float kFarNatsAmongOtherSound = -0.4F;
  const std::vector<Odds> rows = presence == Presence::among_other_sound
                                     ? plain_salience(own_peaks, sound.frames(), kFarNatsAmongOtherSound)
                                     : plain_salience(own_peaks, sound.frames());
  const StreamTime skipped = span.begin == 0 ? 0 : kContext;
  trail_.write(span.begin + skipped, std::span(rows).subspan(static_cast<size_t>(skipped)));
  heard_.end = std::min(heard_.end, span.begin + skipped);
  // Under other sound, only the ear can tell versions apart, or a play that has ended from one that is faint.
  const bool may_be_faint = presence == Presence::unsure && last_presence_ != Presence::alone;
  const auto needs_ear = [&](const Track& track) {
    return !track.versions.empty() || (may_be_faint && track.span.end >= span.begin - kShortest);
  };
  if (presence != Presence::alone && std::ranges::any_of(tracks_, needs_ear))
    hear({span.begin + skipped, span.end});
  last_presence_ = presence;
  return presence;
}

/// Puts the ear's salience in the trail, where it is not there yet.
void Follower::hear(Span span) {
  if (span.begin < heard_.begin || span.begin > heard_.end) heard_ = {span.begin, span.begin};
  if (span.end <= heard_.end) return;
  const Span held = latest(kSearched);
  const Span around{std::max(heard_.end - kContext, held.begin), std::min(span.end + kContext, held.end)};
  const std::vector<Odds> rows = salience(sound_in(around));
  trail_.write(heard_.end, std::span(rows).subspan(static_cast<size_t>(heard_.end - around.begin),
                                                   static_cast<size_t>(span.end - heard_.end)));
  heard_.end = span.end;
}

Follower::Presence Follower::presence_of(const Track& track, std::span<const Peak> own_peaks,
                                         Span span) const {
  constexpr double kAloneShare = 0.85;
  constexpr double kPresentShare = 0.2;
  if (track.log_odds < settled_ || track.span.end < span.begin) return Presence::unsure;
  const auto frames = static_cast<Frames>(span.length());
  const Peaks expected = track.line().peaks_in(span);
  double least = 1;
  for (Frames end = frames; end > 2 * kContext; end -= kLikenessBlock)
    least = std::min(least, likeness(expected, own_peaks, end - kLikenessBlock).value_or(0));
  if (least >= kAloneShare) return Presence::alone;
  return least >= kPresentShare ? Presence::among_other_sound : Presence::unsure;
}

void Follower::follow_tracks(int density) {
  const Span recent = latest(kSearched);
  for (Track& track : tracks_) {
    if (track.span.end < recent.begin) continue;
    if (!track.versions.empty()) {
      const Sound sound = sound_in(recent);
      const Hearing plain = Hearing::plain(peaks_of(sound.spectra, density), sound.frames());
      const Hearing close = Hearing::close(plain.own_peaks, trail_.rows(recent));
      track.sift_versions({plain, &close}, recent);
    }
    track.follow(trail_, latest(kStep), most_change_ == 0);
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
void Follower::explain(Corpus& corpus, bool in_depth) {
  const Span recent = latest(kSearched);
  bool needs_ear = false;
  for (const Span span : unexplained(recent)) needs_ear = search_plainly(corpus, span, in_depth) || needs_ear;
  if (needs_ear) {
    for (const Span span : unexplained(recent)) hear(span);
    follow_tracks(corpus.settings().density);
  }
  const std::vector<Span> spans = unexplained(recent);
  if (spans.empty()) return search_underneath(corpus, latest(kStep + kShortest));
  if (!needs_ear) return;
  for (const Span span : spans) search_closely(corpus, span, in_depth);
}

/// Searches by the stream's own peaks. Returns whether the ear may find more.
bool Follower::search_plainly(Corpus& corpus, Span span, bool in_depth) {
  if (span.length() < kShortest) return false;
  const SearchOptions options = search_options();
  Span found;
  {
    Matcher matcher(corpus, sound_in(span), options);
    const bool plain = in_depth && matcher.is_plain_music();
    const Verdict verdict = matcher.hint(plain);
    if (verdict.candidates.empty()) return in_depth && !plain;
    if (verdict.log_odds() < options.enough) return true;
    // Own peaks show the edges of a play only if it has most of them.
    constexpr double kClearShare = 0.6;
    const Alignment& best = verdict.candidates.front().alignment;
    const std::shared_ptr<const Peaks> peaks = corpus.whole(best.song);
    const Line line{*peaks, best.advanced(static_cast<double>(-span.begin))};
    const Span extent = trail_.extent(line, span);
    if (shared_peaks(line.peaks_in(extent), matcher.own_peaks(),
                     static_cast<Frames>(extent.begin - span.begin)) < kClearShare)
      hear(span);
    found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return true;
  const bool before = search_plainly(corpus, {span.begin, found.begin}, in_depth);
  return search_plainly(corpus, {found.end, span.end}, in_depth) || before;
}

void Follower::search_closely(Corpus& corpus, Span span, bool in_depth) {
  if (span.length() < kShortest) return;
  // Talk alone seldom promises this much, and a song that is found at another speed seldom promises less.
  constexpr double kLeastPromiseToRescale = 200;
  const SearchOptions options = search_options();
  hear(span);
  Span found;
  {
    Matcher matcher(corpus, sound_in(span), options, trail_.rows(span));
    const bool rescaled = in_depth && matcher.promise() >= kLeastPromiseToRescale;
    if (const Verdict verdict = matcher.run(rescaled ? Effort::rescaled : Effort::dense);
        verdict.log_odds() >= 0)
      found = admit(corpus, matcher, verdict, span);
  }
  if (found.length() == 0) return;
  search_closely(corpus, {span.begin, found.begin}, in_depth);
  search_closely(corpus, {found.end, span.end}, in_depth);
}

/// Looks for a second song where one is playing: a jingle over a bed, or the next song of a long crossfade.
/// Other sound is mostly talk, so the search waits for a hint.
void Follower::search_underneath(Corpus& corpus, Span span) {
  SearchOptions options;
  options.most_change = 0;
  options.left_out = [&](SongId song) {
    return std::ranges::any_of(tracks_, [&](const Track& track) { return track.may_be(song); });
  };
  if (Matcher(corpus, sound_in(span), options).hint(false).candidates.empty()) return;
  hear(span);
  Matcher matcher(corpus, sound_in(span), options, trail_.rows(span));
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
  found.span = trail_.extent(found.line(), searched);
  const Span heard{std::max(found.span.begin, searched.begin), std::min(found.span.end, searched.end)};
  if (heard.length() < kShortest / 2) return {};
  found.start_in_song = found.song_time(found.span.begin);
  found.log_odds = verdict.log_odds() - kRepeatedSearchToll;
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
    if (old->absorb(trail_, found, heard)) return whole;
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
  const Span since{track.span.end, now_};
  if (since.length() < kClearGap) return false;
  const bool replaced = std::ranges::any_of(tracks_, [&](const Track& other) {
    return other.alignment.song != track.alignment.song && overlap(other.span, since) >= kClearGap;
  });
  return since.length() >= kLongestGap || replaced || track.has_run_out() || now_ - last_sound_ >= kClearGap;
}

}  // namespace earmark
