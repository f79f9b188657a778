#include "core/follow/account.h"

#include "core/follow/parameters.h"
#include "core/match/matches.h"

namespace earmark {
namespace {

/// The sightings of one song, or of its versions, in order of their starts.
using Sightings = std::vector<const Play*>;

std::vector<Match> versions_in(const Play& play) {
  std::vector<Match> all{play.match};
  all.front().also.clear();
  all.insert(all.end(), play.match.also.begin(), play.match.also.end());
  return all;
}

/// Where `song` is in a play that may be of it.
const Match* version_of(const Play& play, const Song& song) {
  if (play.match.song.id == song.id) return &play.match;
  const auto found =
      std::ranges::find(play.match.also, song.id, [](const Match& match) { return match.song.id; });
  return found == play.match.also.end() ? nullptr : &*found;
}

/// Leaves those of `versions` that `play` may be too. Returns whether there are any.
bool narrow(std::vector<Match>& versions, const Play& play) {
  std::erase_if(versions, [&](const Match& match) { return version_of(play, match.song) == nullptr; });
  return !versions.empty();
}

double length_of(const Play& play) { return play.end - play.start; }

/// Of a sighting, in a song that it may be of.
Play::Part part_in(const Play& sighting, const Song& song) {
  Play::Part part = sighting.parts.front();
  const double lag = version_of(sighting, song)->offset - sighting.match.offset;
  return {part.start, part.end, part.offset + lag, std::min(part.end_offset + lag, song.duration)};
}

bool is_on_line(const Play::Part& earlier, const Play::Part& later, double tempo) {
  const double elapsed = later.start - earlier.end;
  return std::abs(earlier.end_offset + elapsed * tempo - later.offset) <
         to_seconds(kSameLine) + kClockDrift * std::abs(elapsed);
}

double going_on_cost(const Play::Part& earlier, const Play::Part& later, double tempo) {
  const double gap = std::max(later.start - earlier.end, 0.0);
  if (gap >= to_seconds(kLongestGap)) return INFINITY;
  return is_on_line(earlier, later, tempo) ? kDrownedCost * gap : kJumpCost + kPauseCost * gap;
}

double starting_cost(const Play& first) {
  const double opening = std::min(kOpeningSeconds, kOpeningShare * first.match.song.duration);
  return kPlayCost + kLateStartCost * (first.match.offset < opening ? first.match.offset / opening : 1);
}

double ending_cost(const Play::Part& last, double seconds_heard, double duration) {
  const double left = duration - std::max(last.end_offset, seconds_heard);
  return left > 0 ? kCutCost * left / duration : 0;
}

/// They need not agree on the offset, since a song may repeat itself.
bool are_one_sound(const Play& one, const Play& other) {
  return std::min(one.end, other.end) - std::max(one.start, other.start) >
         std::min({kSureOverlap, length_of(one) / 2, length_of(other) / 2});
}

/// The cheapest way to cut them into plays: the end of each, from the last back. One that is `under_way` has
/// not been cut short.
std::vector<size_t> cheapest_ends(const Sightings& sightings, bool under_way) {
  struct Way {
    double cost = INFINITY;
    size_t first = 0;  ///< of its last play
  };
  std::vector<Way> ways(sightings.size() + 1);  // for each count of the first sightings
  ways[0].cost = 0;
  for (size_t first = 0; first < sightings.size(); ++first) {
    constexpr double kHardlyEver = 1000;
    const bool torn = first > 0 && are_one_sound(*sightings[first - 1], *sightings[first]);
    double cost = ways[first].cost + starting_cost(*sightings[first]) + (torn ? kHardlyEver : 0);
    std::vector<Match> versions = versions_in(*sightings[first]);
    double seconds_heard = 0;
    double furthest = 0;
    for (size_t last = first; last < std::min(sightings.size(), first + kMostParts); ++last) {
      if (!narrow(versions, *sightings[last])) break;
      const Song& song = versions.front().song;
      const Play::Part part = part_in(*sightings[last], song);
      if (last > first)
        cost += going_on_cost(part_in(*sightings[last - 1], song), part, sightings[last]->match.tempo);
      seconds_heard += std::max(part.end_offset - std::max(part.offset, furthest), 0.0);
      furthest = std::max(furthest, part.end_offset);
      const bool ended = !under_way || last + 1 < sightings.size();
      const double whole = cost + (ended ? ending_cost(part, seconds_heard, song.duration) : 0);
      if (whole < ways[last + 1].cost) ways[last + 1] = {whole, first};
    }
  }
  std::vector<size_t> ends;
  for (size_t end = sightings.size(); end > 0; end = ways[end].first) ends.push_back(end);
  return ends;
}

Play joined(std::span<const Play* const> sightings) {
  Play play = *sightings.front();
  std::vector<Match> versions = versions_in(play);
  for (const Play* const each : sightings) narrow(versions, *each);
  const Match& longest =
      (*std::ranges::max_element(sightings, {}, [](const Play* each) { return length_of(*each); }))->match;
  play.parts.clear();
  for (const Play* const each : sightings) {
    for (Match& match : versions) {
      match.confidence = std::max(match.confidence, each->match.confidence);
      match.score = std::max(match.score, each->match.score);
      match.tempo = longest.tempo;
      match.pitch = longest.pitch;
      match.partial |= each->match.partial;
    }
    const Play::Part part = part_in(*each, versions.front().song);
    if (play.parts.empty()) {
      play.parts.push_back(part);
    } else if (Play::Part& last = play.parts.back(); part.end <= last.end) {
      continue;
    } else if (is_on_line(last, part, each->match.tempo)) {
      std::tie(last.end, last.end_offset) = std::pair(part.end, part.end_offset);
    } else {
      const double shared = std::max(last.end - part.start, 0.0);
      play.parts.push_back(
          {part.start + shared, part.end, part.offset + shared * each->match.tempo, part.end_offset});
    }
  }
  play.end = play.parts.back().end;
  play.match = first_of(versions);
  return play;
}

std::vector<Sightings> by_song(Sightings all) {
  std::ranges::stable_sort(all, {}, &Play::start);
  std::vector<Sightings> songs;
  for (const Play* const sighting : all) {
    const auto its = std::ranges::find_if(songs, [&](const Sightings& song) {
      std::vector<Match> versions = versions_in(*song.back());
      return narrow(versions, *sighting);
    });
    (its == songs.end() ? songs.emplace_back() : *its).push_back(sighting);
  }
  return songs;
}

}  // namespace

std::vector<Play> Account::take(const Findings& findings) {
  held_.insert(held_.end(), findings.ended.begin(), findings.ended.end());
  Sightings all;
  for (const Play& sighting : held_) all.push_back(&sighting);
  for (const Play& sighting : findings.open) all.push_back(&sighting);
  const auto is_open = [&](const Play* sighting) {
    return std::ranges::any_of(findings.open, [&](const Play& open) { return &open == sighting; });
  };
  std::vector<Play> done;
  std::vector<Play> still_held;
  playing_.clear();
  for (const Sightings& song : by_song(std::move(all))) {
    std::vector<size_t> ends = cheapest_ends(song, is_open(song.back()));
    ends.push_back(0);
    for (size_t i = ends.size() - 1; i > 0; --i) {
      const std::span<const Play* const> sightings(song.data() + ends[i], song.data() + ends[i - 1]);
      Play play = joined(sightings);
      const bool goes_on = play.end > findings.joinable || std::ranges::any_of(sightings, is_open);
      (goes_on ? playing_ : done).push_back(std::move(play));
      for (const Play* const sighting : sightings) {
        if (goes_on && !is_open(sighting)) still_held.push_back(*sighting);
      }
    }
  }
  held_ = std::move(still_held);
  std::ranges::stable_sort(playing_, {}, &Play::number);
  std::ranges::stable_sort(done, {}, &Play::end);
  return done;
}

}  // namespace earmark
