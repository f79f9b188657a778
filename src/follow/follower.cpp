#include "follow/follower.h"

#include "hear/salience.h"

namespace earmark {
namespace {

/// Salience is poorer at the edges of a window, so windows overlap by twice this.
constexpr Frames kContext = to_frames(0.5);
constexpr Frames kSearched = 2 * Follower::kStep;
constexpr Frames kShortest = to_frames(1);
/// A song may be drowned out for this long and still be one play.
constexpr Frames kLongestGap = to_frames(15);
/// Unless this much silence or another song follows it, or it has run out.
constexpr Frames kClearGap = to_frames(5);
constexpr float kSilenceSalience = -2;
/// A stream is searched again and again, so a chance match is likelier than in one clip.
constexpr double kRepeatedSearchToll = 2;

StreamTime overlap(Span one, Span other) {
  return std::min(one.end, other.end) - std::max(one.begin, other.begin);
}

double song_time(const Track& track, StreamTime time) {
  return track.alignment.song_time(static_cast<double>(time));
}

bool has_run_out(const Track& track) {
  return song_time(track, track.span.end + kShortest) >= track.peaks->back().time;
}

/// Drops each track that lies inside a longer one of the same song: it was a wrong repetition of its bars.
void drop_shadowed(std::vector<Track>& tracks) {
  const std::vector<Track> all = tracks;
  std::erase_if(tracks, [&](const Track& track) {
    return std::ranges::any_of(all, [&](const Track& other) {
      return other.alignment.song == track.alignment.song && other.span.length() > track.span.length() &&
             overlap(other.span, track.span) > track.span.length() * 4 / 5;
    });
  });
}

}  // namespace

bool Follower::push(const Spectrum& spectrum) {
  spectra_.push_back(spectrum);
  ++now_;
  if (!spectrum.silent()) last_sound_ = now_;
  return now_ - trail_.span().end >= kStep;
}

std::vector<Track> Follower::advance(Index& index, Voter& voter, bool last) {
  if (now_ > trail_.span().end) {
    extend_trail();
    for (Track& track : tracks_) follow(track);
    const Span recent{std::max<StreamTime>(now_ - kSearched, 0), now_};
    const std::vector<Span> spans = unexplained(recent);
    // Each moment lies in two searches, and one of them tries other speeds.
    const Effort most = ++steps_ % 2 == 0 || last ? Effort::rescaled : Effort::dense;
    if (last_sound_ > recent.begin) {
      for (const Span span : spans) search(index, voter, span, most);
      if (spans.empty())
        search_underneath(index, voter, {std::max<StreamTime>(now_ - kStep - kShortest, 0), now_});
    }
  }
  drop_shadowed(tracks_);
  std::vector<Track> ended;
  std::vector<Track> open;
  for (const Track& track : tracks_) (last || has_ended(track) ? ended : open).push_back(track);
  tracks_ = std::move(open);
  std::ranges::sort(ended, {}, [](const Track& track) { return track.span.begin; });
  return ended;
}

std::span<const Spectrum> Follower::spectra_in(Span span) const {
  return std::span(spectra_)
      .last(static_cast<size_t>(now_ - span.begin))
      .first(static_cast<size_t>(span.length()));
}

void Follower::extend_trail() {
  spectra_.erase(spectra_.begin(), spectra_.end() - std::min<ptrdiff_t>(std::ssize(spectra_), kSearched));
  const StreamTime first = std::max<StreamTime>(trail_.span().end - StreamTime{2} * kContext, 0);
  const std::span<const Spectrum> window = spectra_in({first, now_});
  std::vector<Row> rows = salience(window);
  for (size_t i = 0; i < rows.size(); ++i) {
    if (window[i].silent()) rows[i].fill(kSilenceSalience);
  }
  const StreamTime skipped = first == 0 ? 0 : kContext;
  trail_.write(first + skipped, std::span(rows).subspan(static_cast<size_t>(skipped)));
}

/// Corrects the track for drift, and moves its end.
void Follower::follow(Track& track) const {
  constexpr int kMostDrift = 4;
  constexpr float kLeastEvidence = 15;
  const Span recent{std::max<StreamTime>(now_ - kStep, 0), now_};
  if (track.span.end < recent.begin - kStep) return;
  int drift = 0;
  float most = std::max(trail_.evidence(track.line(), recent), kLeastEvidence);
  for (int shift = -kMostDrift; shift <= kMostDrift; ++shift) {
    const float evidence = trail_.evidence({*track.peaks, track.alignment.advanced(shift)}, recent);
    if (evidence > most) {
      most = evidence;
      drift = shift;
    }
  }
  if (drift != 0) {
    track.alignment = track.alignment.advanced(drift);
    const double middle = static_cast<double>(recent.begin + recent.end) / 2;
    const double elapsed = middle - track.anchor_time;
    const double gained = track.alignment.song_time(middle) - track.anchor_in_song;
    if (!exact_speed_ && elapsed >= kStep) {
      const double tempo = std::abs(gained - elapsed) <= kMostDrift ? 1 : gained / elapsed;
      track.alignment = track.alignment.rescaled(tempo, track.alignment.pitch, middle);
    }
  }
  track.span.end = trail_.end_after(track.line(), track.span.end);
}

std::vector<Span> Follower::unexplained(Span span) const {
  std::vector<Span> covered;
  for (const Track& track : tracks_) {
    if (track.log_odds >= kSure - kRepeatedSearchToll) covered.push_back(track.span);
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

void Follower::search(Index& index, Voter& voter, Span span, Effort most) {
  if (span.length() < kShortest) return;
  SearchOptions options;
  options.exact_speed = exact_speed_;
  const std::vector<Candidate> best =
      Search(index, voter, spectra_in(span), trail_.rows(span), options).run(most);
  if (best.empty() || best.front().log_odds < 0) return;
  const Span found = admit(index, best.front(), span);
  if (found.length() == 0) return;
  search(index, voter, {span.begin, found.begin}, most);
  search(index, voter, {found.end, span.end}, most);
}

/// Looks for a second song where one is playing: a jingle over a bed, or the next song of a long crossfade.
void Follower::search_underneath(Index& index, Voter& voter, Span span) {
  SearchOptions options;
  options.exact_speed = true;
  options.left_out = [&](SongId song) {
    return std::ranges::any_of(tracks_, [&](const Track& track) { return track.alignment.song == song; });
  };
  const std::vector<Candidate> best =
      Search(index, voter, spectra_in(span), trail_.rows(span), options).run();
  if (best.empty() || best.front().log_odds < kSure) return;
  // A song that merely shares a part with the playing one adds nothing to what is heard.
  constexpr double kMostSharedPeaks = 0.3;
  const auto frames = static_cast<Frames>(span.length());
  const Peaks found = best.front().alignment.projected(index.peaks(best.front().alignment.song), frames);
  for (const Track& track : tracks_) {
    const Alignment playing = track.alignment.advanced(static_cast<double>(span.begin));
    if (shared_peaks(found, playing.projected(*track.peaks, frames)) > kMostSharedPeaks) return;
  }
  admit(index, best.front(), span);
}

/// Makes the candidate a track, or part of one. Returns where it is heard.
Span Follower::admit(Index& index, const Candidate& candidate, Span searched) {
  Track found;
  found.peaks = std::make_shared<const Peaks>(index.peaks(candidate.alignment.song));
  found.alignment = candidate.alignment.advanced(static_cast<double>(-searched.begin));
  found.span = trail_.extent(found.line(), searched);
  const Span heard{std::max(found.span.begin, searched.begin), std::min(found.span.end, searched.end)};
  if (heard.length() < kShortest / 2) return {};
  found.start_in_song = song_time(found, found.span.begin);
  found.log_odds = candidate.log_odds - kRepeatedSearchToll;
  found.keys = static_cast<int>(candidate.evidence.keys);
  found.anchor_time = static_cast<double>(heard.begin + heard.end) / 2;
  found.anchor_in_song = found.alignment.song_time(found.anchor_time);

  const auto old = std::find_if(tracks_.rbegin(), tracks_.rend(), [&](const Track& track) {
    return track.alignment.song == found.alignment.song;
  });
  if (old != tracks_.rend()) {
    if (absorb(*old, found, heard)) return found.span;
    // The song is played again, and the second play cannot start before the first has ended.
    found.span.begin = std::clamp(old->span.end, found.span.begin, heard.end - 1);
    found.start_in_song = song_time(found, found.span.begin);
  }
  found.number = ++track_count_;
  tracks_.push_back(found);
  return found.span;
}

/// Joins two sightings of a song if they are one play. Songs repeat their own bars, so either sighting
/// may have the wrong repetition; the line that explains both stretches is the true one.
bool Follower::absorb(Track& old, const Track& found, Span searched) const {
  constexpr float kAsGood = 0.75F;
  const auto explains = [&](const Track& one, const Track& other, Span span) {
    const float evidence = trail_.evidence(one.line(), span);
    return evidence > 0 && evidence >= kAsGood * trail_.evidence(other.line(), span);
  };
  const bool on_line = std::abs(song_time(old, searched.begin) - song_time(found, searched.begin)) < kContext;
  Track joined = found;
  joined.span.begin = old.span.begin;
  joined.start_in_song = old.start_in_song;
  const bool new_line_holds = on_line || explains(found, old, old.span);
  if (explains(old, found, searched) && (old.log_odds >= found.log_odds || !new_line_holds)) {
    joined = old;
  } else if (new_line_holds) {
    joined.span.begin = std::min(old.span.begin, found.span.begin);
    if (!on_line || found.span.begin < old.span.begin)
      joined.start_in_song = song_time(found, joined.span.begin);
  } else if (has_run_out(old) || overlap(old.span, found.span) < kShortest) {
    return false;
  }
  joined.number = old.number;
  joined.span.end = std::max(old.span.end, found.span.end);
  joined.log_odds = std::max(old.log_odds, found.log_odds);
  joined.keys = std::max(old.keys, found.keys);
  old = joined;
  return true;
}

bool Follower::has_ended(const Track& track) const {
  const Span since{track.span.end, now_};
  if (since.length() < kClearGap) return false;
  const bool replaced = std::ranges::any_of(tracks_, [&](const Track& other) {
    return other.alignment.song != track.alignment.song && overlap(other.span, since) >= kClearGap;
  });
  return since.length() >= kLongestGap || replaced || has_run_out(track) || now_ - last_sound_ >= kClearGap;
}

}  // namespace earmark
