#include "core/follow/tracked_play.h"

#include <utility>

namespace earmark {
namespace {

bool on_one_line(const TrackedPlay& one, const TrackedPlay& other, StreamTime time) {
  return std::abs(one.song_time(time) - other.song_time(time)) < kSameLine;
}

/// Versions are compared on no more of a play than this.
constexpr StreamTime kMostCompared = to_frames(30);

bool shadows(const TrackedPlay& longer, const TrackedPlay& play) {
  const StreamTime longer_by = longer.span.length() - play.span.length();
  const bool outranks = std::abs(longer_by) > kSameLength ? longer_by > 0
                                                          : std::pair(longer.log_odds, play.number) >
                                                                std::pair(play.log_odds, longer.number);
  if (!outranks || overlap(longer.span, play.span) <= play.span.length() * 4 / 5) return false;
  const Span last{std::max(play.span.begin, play.span.end - kMostCompared), play.span.end};
  return longer.alignment.song == play.alignment.song ||
         are_versions(longer.line().peaks_in(last), play.line().peaks_in(last));
}

}  // namespace

TrackedPlay::State TrackedPlay::state() const {
  if (log_odds < confirming_odds) return State::tentative;
  return has_run_out() ? State::run_out : State::confirmed;
}

bool TrackedPlay::settles(Span searched) const {
  // One that began and ran out within a search was placed on little sound.
  if (state() == State::run_out) return span.begin < searched.begin || span.end >= searched.end - kShortest;
  return state() == State::confirmed;
}

bool TrackedPlay::has_run_out() const { return song_time(span.end + kLastNotes) >= peaks->back().time; }

void TrackedPlay::follow(const SalienceBuffer& buffer, Span recent, bool exact_speed) {
  Alignment best = alignment;
  float most = std::max(buffer.evidence(line(), recent), kLeastDriftEvidence);
  const int turns = alignment.wow.depth == 0 ? 0 : 2;
  for (int shift = -kMostDrift; shift <= kMostDrift; ++shift) {
    for (int turn = -turns; turn <= turns; ++turn) {
      Alignment moved = alignment.advanced(shift);
      moved.wow.phase += turn * kWowDrift;
      if (const float evidence = buffer.evidence({*peaks, moved, sparse}, recent); evidence > most) {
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
  if (!left) span.end = buffer.end_after(line(), span.end);
}

bool TrackedPlay::may_be(SongId song) const {
  return song == alignment.song || std::ranges::count(versions, song, &Version::song) > 0;
}

void TrackedPlay::become(SongId song) {
  const auto version = std::ranges::find(versions, song, &Version::song);
  if (version == versions.end()) return;
  const double lag = std::exchange(version->lag, 0);
  std::swap(version->song, alignment.song);
  std::swap(version->peaks, peaks);
  for (double* const time : {&alignment.offset, &start_in_song, &anchor_in_song}) *time += lag;
  for (Version& other : versions) other.lag -= lag;
}

void TrackedPlay::narrow_versions(const Analyses& analyses, Span recent) {
  std::vector<SongId> songs{alignment.song};
  std::vector<Peaks> heard{line().peaks_in(recent)};
  for (const Version& version : versions) {
    Alignment its = alignment;
    its.offset += version.lag;
    songs.push_back(version.song);
    heard.push_back(Line{*version.peaks, its}.peaks_in(recent));
  }
  std::vector<SongId> standing;
  for (const size_t i : tell_apart(heard, analyses)) standing.push_back(songs[i]);
  become(standing.front());
  std::erase_if(versions,
                [&](const Version& version) { return std::ranges::count(standing, version.song) == 0; });
}

// Songs repeat their own bars, so either sighting may have the wrong repetition; the line that explains both
// stretches is the true one.
TrackedPlay::Sighting TrackedPlay::weigh(const SalienceBuffer& buffer, const TrackedPlay& found,
                                         Span searched) const {
  const auto explains = [&](const TrackedPlay& one, const TrackedPlay& other, Span part) {
    const auto evidence = [&](const TrackedPlay& play) {
      return buffer.evidence({*play.peaks, play.alignment, sparse || found.sparse}, part);
    };
    return evidence(one) > 0 && evidence(one) >= kAsGood * evidence(other);
  };
  // A song's first peaks are the least sure, but one play from its start is far likelier than two parts of
  // it.
  const auto opens_the_song = [&] {
    return std::abs(found.song_time(span.begin)) < kSameLine && start_in_song >= kSameLine &&
           buffer.evidence(found.line(), span) > 0;
  };
  const bool new_line_holds =
      on_one_line(*this, found, searched.begin) || opens_the_song() || explains(found, *this, span);
  if (explains(*this, found, searched) && (log_odds >= found.log_odds || !new_line_holds))
    return Sighting::confirms;
  if (new_line_holds) return Sighting::corrects;
  return has_run_out() || overlap(span, found.span) < kLastNotes ? Sighting::is_apart : Sighting::jumps;
}

void TrackedPlay::absorb(const TrackedPlay& found, Span searched, Sighting sighting) {
  const bool on_line = on_one_line(*this, found, searched.begin);
  TrackedPlay joined = sighting == Sighting::confirms ? *this : found;
  joined.span.begin = span.begin;
  joined.start_in_song = start_in_song;
  if (sighting == Sighting::corrects) {
    // A wrong repetition may have reached back to before the song began.
    const auto opening = static_cast<StreamTime>(found.alignment.clip_time(0));
    joined.span.begin = std::min(std::max(span.begin, opening), found.span.begin);
    if (!on_line || found.span.begin < span.begin) joined.start_in_song = found.song_time(joined.span.begin);
  }
  joined.number = number;
  joined.left = left && found.span.end <= span.end;
  joined.jumped = jumped;
  joined.span.end = std::max(span.end, found.span.end);
  joined.log_odds = std::max(log_odds, found.log_odds);
  // Chance does not find one line twice, in different sound. So then the weaker sighting pays no penalty.
  if (on_line && std::abs(found.anchor_time - anchor_time) >= kSearched - kStep)
    joined.log_odds = std::max(joined.log_odds, std::min(log_odds, found.log_odds) + kRepeatedSearchPenalty);
  joined.sparse = sparse || found.sparse;
  joined.faint = faint || found.faint;
  joined.keys = std::max(keys, found.keys);
  std::erase_if(joined.versions, [&](const Version& version) {
    return std::ranges::count(versions, version.song, &Version::song) == 0;
  });
  *this = joined;
}

void drop_shadowed(std::vector<TrackedPlay>& plays) {
  const std::vector<TrackedPlay> all = plays;
  std::erase_if(plays, [&](const TrackedPlay& play) {
    return play.span.length() < kShortest / 2 ||
           std::ranges::any_of(all, [&](const TrackedPlay& other) { return shadows(other, play); });
  });
}

}  // namespace earmark
