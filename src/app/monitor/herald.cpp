#include "app/monitor/herald.h"

#include <fmt/format.h>

#include <random>

#include "app/monitor/log_file.h"
#include "app/monitor/rundown.h"

namespace earmark {
namespace {

constexpr const char* kDown = "station.down";

std::string random_id() {
  std::random_device random;
  return fmt::format("evt_{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

bool is_the_same(const LoggedPlay& earlier, const LoggedPlay& later) {
  const AiredPlay& one = earlier.aired;
  const AiredPlay& other = later.aired;
  if (earlier.connection != later.connection && goes_on(one, other)) return true;
  const bool alike =
      has_song(one.play.match, other.play.match.song) || has_song(other.play.match, one.play.match.song);
  return alike && 2 * overlap_of(one, other) >
                      std::min(one.ended_at - one.started_at, other.ended_at - other.started_at);
}

}  // namespace

Herald::Herald(const LogUpdate& before, Describe describe)
    : describe_(std::move(describe)), down_(!before.events.empty() && before.events.back().type == kDown) {
  std::ranges::copy_if(before.plays, std::back_inserter(started_),
                       [](const LoggedPlay& play) { return play.status != LoggedPlay::Status::done; });
}

void Herald::tell(LogUpdate& update, const char* type, double at, const LoggedPlay* play) const {
  Event& event = update.events.emplace_back(Event{random_id(), update.station.name, type, at});
  event.body = describe_(event, {update.station, play != nullptr ? &play->aired : nullptr});
}

void Herald::announce(LogUpdate& update, std::span<const AiredPlay> fresh, double step) {
  const StationState& station = update.station;
  const double moved = step - std::exchange(step_, step);
  for (LoggedPlay& play : started_) {
    play.aired.started_at += moved;
    play.aired.ended_at += moved;
  }
  if (station.state == "live" && std::exchange(down_, false)) tell(update, "station.up", update.beat);

  const auto started_as = [&](const LoggedPlay& play) {
    const auto known =
        std::ranges::find_if(started_, [&](const LoggedPlay& old) { return is_the_same(old, play); });
    if (known != started_.end()) return known;
    tell(update, "play.started", play.aired.started_at, &play);
    return started_.insert(started_.end(), play);
  };
  for (const LoggedPlay& play : update.plays) {
    const auto is_it = [&](const AiredPlay& each) { return is_same_play(each, play.aired); };
    if (play.status != LoggedPlay::Status::done || std::ranges::none_of(fresh, is_it)) continue;
    started_.erase(started_as(play));
    tell(update, "play.ended", play.aired.ended_at, &play);
  }
  for (LoggedPlay& play : started_) play.status = LoggedPlay::Status::done;
  for (const LoggedPlay& play : update.plays) {
    if (play.status == LoggedPlay::Status::done) continue;
    LoggedPlay& known = *started_as(play);
    known.status = play.status;
    // One that goes on in a new connection is known by both, until the two are joined.
    if (known.connection == play.connection) known.aired = play.aired;
  }
  std::erase_if(started_, [&](const LoggedPlay& play) {
    if (play.status == LoggedPlay::Status::done) tell(update, "play.withdrawn", update.beat, &play);
    return play.status == LoggedPlay::Status::done;
  });

  const bool is_out = station.state == "outage" && update.beat - station.heard_until >= kShortestGapSeconds;
  if ((is_out || station.state == "silence" || station.state == "unsearched") && !std::exchange(down_, true))
    tell(update, kDown, is_out ? station.heard_until : update.beat);
}

}  // namespace earmark
