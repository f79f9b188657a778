#include "core/follow/track.h"

#include <utility>

#include "core/follow/pace.h"

namespace earmark {
namespace {

constexpr Frames kLastNotes = to_frames(1);
/// Of two tracks whose lengths are this close, the surer counts as the longer.
constexpr Frames kSameLength = to_frames(0.25);
/// Versions are compared on no more of a play than this.
constexpr StreamTime kMostCompared = to_frames(30);

bool shadows(const Track& longer, const Track& track) {
  const StreamTime longer_by = longer.span.length() - track.span.length();
  const bool outranks = std::abs(longer_by) > kSameLength ? longer_by > 0
                                                          : std::pair(longer.log_odds, track.number) >
                                                                std::pair(track.log_odds, longer.number);
  if (!outranks || overlap(longer.span, track.span) <= track.span.length() * 4 / 5) return false;
  const Span last{std::max(track.span.begin, track.span.end - kMostCompared), track.span.end};
  return longer.alignment.song == track.alignment.song ||
         are_versions(longer.line().peaks_in(last), track.line().peaks_in(last));
}

}  // namespace

bool Track::has_run_out() const { return song_time(span.end + kLastNotes) >= peaks->back().time; }

void Track::follow(const Trail& trail, Span recent, bool exact_speed) {
  constexpr int kMostDrift = 4;
  constexpr float kLeastEvidence = 15;
  constexpr double kWowDrift = 0.2;
  Alignment best = alignment;
  float most = std::max(trail.evidence(line(), recent), kLeastEvidence);
  const int turns = alignment.wow.depth == 0 ? 0 : 2;
  for (int shift = -kMostDrift; shift <= kMostDrift; ++shift) {
    for (int turn = -turns; turn <= turns; ++turn) {
      Alignment moved = alignment.advanced(shift);
      moved.wow.phase += turn * kWowDrift;
      if (const float evidence = trail.evidence({*peaks, moved, sparse}, recent); evidence > most) {
        most = evidence;
        best = moved;
      }
    }
  }
  const bool drifted = best.offset != alignment.offset;
  alignment = best;
  const double middle = static_cast<double>(recent.begin + recent.end) / 2;
  if (const double elapsed = middle - anchor_time;
      drifted && !exact_speed && elapsed >= static_cast<double>(recent.length())) {
    const double gained = alignment.song_time(middle) - anchor_in_song;
    alignment = alignment.rescaled(std::abs(gained - elapsed) <= kMostDrift ? 1 : gained / elapsed,
                                   alignment.pitch, middle);
  }
  span.end = trail.end_after(line(), span.end);
}

bool Track::may_be(SongId song) const {
  return song == alignment.song || std::ranges::count(versions, song, &Version::song) > 0;
}

void Track::become(SongId song) {
  const auto version = std::ranges::find(versions, song, &Version::song);
  if (version == versions.end()) return;
  const double lag = std::exchange(version->lag, 0);
  std::swap(version->song, alignment.song);
  std::swap(version->peaks, peaks);
  for (double* const time : {&alignment.offset, &start_in_song, &anchor_in_song}) *time += lag;
  for (Version& other : versions) other.lag -= lag;
}

void Track::sift_versions(const Witnesses& witnesses, Span recent) {
  std::vector<SongId> songs{alignment.song};
  std::vector<Peaks> heard{line().peaks_in(recent)};
  for (const Version& version : versions) {
    Alignment its = alignment;
    its.offset += version.lag;
    songs.push_back(version.song);
    heard.push_back(Line{*version.peaks, its}.peaks_in(recent));
  }
  std::vector<SongId> standing;
  for (const size_t i : tell_apart(heard, witnesses)) standing.push_back(songs[i]);
  become(standing.front());
  std::erase_if(versions,
                [&](const Version& version) { return std::ranges::count(standing, version.song) == 0; });
}

// Songs repeat their own bars, so either sighting may have the wrong repetition; the line that explains both
// stretches is the true one.
bool Track::absorb(const Trail& trail, const Track& found, Span searched) {
  constexpr float kAsGood = 0.75F;
  const bool strokes = sparse || found.sparse;
  const auto explains = [&](const Track& one, const Track& other, Span part) {
    const float evidence = trail.evidence({*one.peaks, one.alignment, strokes}, part);
    return evidence > 0 &&
           evidence >= kAsGood * trail.evidence({*other.peaks, other.alignment, strokes}, part);
  };
  const bool on_line = std::abs(song_time(searched.begin) - found.song_time(searched.begin)) < kSameLine;
  Track joined = found;
  joined.span.begin = span.begin;
  joined.start_in_song = start_in_song;
  // A song's first peaks are the least sure, but one play from its start is far likelier than two parts of
  // it.
  const bool starts_here = std::abs(found.song_time(span.begin)) < kSameLine && start_in_song >= kSameLine &&
                           trail.evidence(found.line(), span) > 0;
  const bool new_line_holds = on_line || starts_here || explains(found, *this, span);
  if (explains(*this, found, searched) && (log_odds >= found.log_odds || !new_line_holds)) {
    joined = *this;
  } else if (new_line_holds) {
    // A wrong repetition may have reached back to before the song began.
    const auto opening = static_cast<StreamTime>(found.alignment.clip_time(0));
    joined.span.begin = std::min(std::max(span.begin, opening), found.span.begin);
    if (!on_line || found.span.begin < span.begin) joined.start_in_song = found.song_time(joined.span.begin);
  } else if (has_run_out() || overlap(span, found.span) < kLastNotes) {
    return false;
  }
  joined.number = number;
  joined.span.end = std::max(span.end, found.span.end);
  joined.log_odds = std::max(log_odds, found.log_odds);
  // Chance does not find one line twice, in different sound. So then the weaker sighting pays no toll.
  if (on_line && std::abs(found.anchor_time - anchor_time) >= kSearched - kStep)
    joined.log_odds = std::max(joined.log_odds, std::min(log_odds, found.log_odds) + kRepeatedSearchToll);
  joined.sparse = strokes;
  joined.faint = faint || found.faint;
  joined.keys = std::max(keys, found.keys);
  std::erase_if(joined.versions, [&](const Version& version) {
    return std::ranges::count(versions, version.song, &Version::song) == 0;
  });
  *this = joined;
  return true;
}

void drop_shadowed(std::vector<Track>& tracks) {
  const std::vector<Track> all = tracks;
  std::erase_if(tracks, [&](const Track& track) {
    return std::ranges::any_of(all, [&](const Track& other) { return shadows(other, track); });
  });
}

}  // namespace earmark
