#include "app/monitor/rundown.h"

#include <algorithm>
#include <utility>

namespace earmark {
namespace {

using enum LoggedPlay::Status;

/// The clock is no surer than this across two connections.
constexpr double kClockSlack = 3;
/// Time for a server to come back, and for the song to be recognised again.
constexpr double kHoldSeconds = 30;

/// When the song would have started, had it been played from its start up to this part of the play.
double origin_of(const AiredPlay& aired, const Play::Part& part) {
  return aired.started_at + part.start - aired.play.start - part.offset / aired.play.match.tempo;
}

/// Adds to a play the parts of a `later` sighting that it lacks.
void add_parts(AiredPlay& aired, const AiredPlay& later) {
  std::vector<Play::Part>& parts = aired.play.parts;
  const double shift = later.started_at - later.play.start - aired.started_at + aired.play.start;
  for (const Play::Part& part : later.play.parts) {
    const double known = std::max(parts.back().end - shift - part.start, 0.0);
    if (part.start + known >= part.end) continue;
    if (std::abs(origin_of(aired, parts.back()) - origin_of(later, part)) < kClockSlack) {
      std::tie(parts.back().end, parts.back().end_offset) = std::pair(part.end + shift, part.end_offset);
    } else {
      parts.push_back({part.start + known + shift, part.end + shift,
                       part.offset + known * later.play.match.tempo, part.end_offset});
    }
  }
}

LoggedPlay stepped(LoggedPlay play, double step) {
  for (double* const moment : {&play.aired.started_at, &play.aired.ended_at, &play.noted_at}) *moment += step;
  return play;
}

}  // namespace

bool has_song(const Match& match, const Song& song) {
  const auto is_it = [&](const Match& each) {
    return each.song.path == song.path && each.song.track == song.track;
  };
  return is_it(match) || std::ranges::any_of(match.also, is_it);
}

double overlap_of(const AiredPlay& one, const AiredPlay& other) {
  return std::min(one.ended_at, other.ended_at) - std::max(one.started_at, other.started_at);
}

bool goes_on(const AiredPlay& earlier, const AiredPlay& later) {
  const Match& match = later.play.match;
  if (!has_song(match, earlier.play.match.song)) return false;
  const double shorter = std::min(earlier.ended_at - earlier.started_at, later.ended_at - later.started_at);
  const double origin = origin_of(earlier, earlier.play.parts.back());
  const bool on_one_line = std::abs(origin - origin_of(later, later.play.parts.front())) <
                           std::min(kClockSlack, match.song.duration / 2);
  // A song repeats its bars, so either offset may be of the wrong repetition.
  const bool caught_midway = later.play.start < kClockSlack && match.offset > kClockSlack &&
                             later.started_at < origin + match.song.duration - kClockSlack;
  return overlap_of(earlier, later) > shorter / 2 || on_one_line || caught_midway;
}

Rundown::Rundown(const std::vector<LoggedPlay>& earlier, double now) {
  for (const LoggedPlay& play : earlier) {
    if (play.status == done) plays_.push_back({play, 0, true});
    if (play.status == held) plays_.push_back({{play.aired, play.connection, held, now}});
    if (play.status == playing) playing_.push_back(play);
  }
  hold_playing(now);
}

void Rundown::join(const LoggedPlay& later) {
  // A burst may repeat several plays of one song, so each goes to the nearest.
  Entry* old = nullptr;
  for (Entry& each : plays_) {
    const double nearest = old != nullptr ? overlap_of(old->aired, later.aired) : -kLongestBreakSeconds;
    if (each.connection != later.connection && overlap_of(each.aired, later.aired) > nearest &&
        goes_on(each.aired, later.aired))
      old = &each;
  }
  if (old == nullptr) return plays_.push_back({later});
  AiredPlay& aired = old->aired;
  // What has been reported stays as it is, unless more of it was heard.
  if (later.aired.ended_at > aired.ended_at + (old->step ? kClockSlack : 0)) {
    aired.ended_at = later.aired.ended_at;
    add_parts(aired, later.aired);
  }
  aired.play.end = aired.play.start + aired.ended_at - aired.started_at;
  old->connection = later.connection;
  old->noted_at = later.noted_at;
  old->logged = false;
  if (old->status != done) old->status = later.status;
}

void Rundown::note(const News& news, double now) {
  playing_.clear();
  for (const AiredPlay& aired : news.ended) join({aired, news.connection, done, now});
  for (const AiredPlay& aired : news.playing) playing_.push_back({aired, news.connection, playing, now});
  if (news.cut) hold_playing(now);
}

void Rundown::hold_playing(double now) {
  for (const LoggedPlay& play : std::exchange(playing_, {})) join({play.aired, play.connection, held, now});
}

void Rundown::note(const Gap& gap) {
  std::erase_if(gaps_,
                [&](const Gap& old) { return old.kind == gap.kind && old.started_at == gap.started_at; });
  gaps_.push_back(gap);
}

bool Rundown::is_going_on(const AiredPlay& cut) const {
  return std::ranges::any_of(playing_, [&](const LoggedPlay& play) { return goes_on(cut, play.aired); });
}

LogUpdate Rundown::update(StationState station, double now, double step, std::vector<AiredPlay>& fresh) {
  LogUpdate update{std::move(station), now + step};
  update.station.heard_until += step;
  for (Entry& entry : plays_) {
    const bool in_vain = update.station.state == "off" || update.station.state == "removed" ||
                         entry.noted_at <= now - kHoldSeconds;
    if (entry.status == held && in_vain && !is_going_on(entry.aired)) entry.status = done;
    if (entry.status == done && !entry.step) {
      entry.step = step;
      fresh.push_back(stepped(entry, step).aired);
    }
    if (!entry.logged) update.plays.push_back(stepped(entry, entry.step.value_or(step)));
    entry.logged = entry.status == done;
  }
  double first = now - kLongestBreakSeconds;  // no burst is longer, so no play to come starts earlier
  for (const LoggedPlay& play : playing_) {
    update.plays.push_back(stepped(play, step));
    first = std::min(first, play.aired.started_at);
  }
  std::erase_if(plays_, [&](const Entry& entry) {
    return entry.logged && entry.aired.ended_at < first - kLongestBreakSeconds;
  });
  for (const Gap& gap : std::exchange(gaps_, {})) {
    // The log knows a gap by its start, so one that a step has moved is first removed from its old place.
    const LoggedGap last = std::exchange(last_gaps_[gap.kind], {gap.started_at, step});
    if (last.started_at == gap.started_at && last.step != step)
      update.gaps.push_back(
          {gap.station, gap.kind, last.started_at + last.step, last.started_at + last.step});
    update.gaps.push_back({gap.station, gap.kind, gap.started_at + step, gap.ended_at + step, gap.cause});
  }
  for (const Interlude& each : std::exchange(interludes_, {}))
    update.interludes.push_back({each.station, each.kind, each.started_at + step, each.ended_at + step});
  return update;
}

}  // namespace earmark
