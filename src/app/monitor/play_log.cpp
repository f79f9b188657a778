#include "app/monitor/play_log.h"

#include <algorithm>
#include <deque>
#include <iterator>
#include <sstream>

#include "app/monitor/rundown.h"
#include "app/monitor/stations.h"
#include "library/support/text.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

using enum LoggedPlay::Status;

std::map<std::string, LogUpdate> by_station(const std::vector<LogUpdate>& updates) {
  std::map<std::string, LogUpdate> map;
  for (const LogUpdate& update : updates) map[update.station.name] = update;
  return map;
}

bool has_words(const Song& song, const std::string& words) {
  const std::string all = folded(fmt::format("{} {} {} {} {} {}", song.title, song.artist, song.album,
                                             song.isrc, song.musicbrainz_id, song.reference));
  std::istringstream wanted(folded(words));
  return std::all_of(std::istream_iterator<std::string>(wanted), {},
                     [&](const std::string& word) { return all.find(word) != std::string::npos; });
}

bool is_off(const LogUpdate& update) {
  // A monitor that has not written for so long is not running. Nor is one whose clock has since been set
  // back.
  constexpr double kLongestBeatSeconds = 10;
  return std::abs(utc_now() - update.beat) > kLongestBeatSeconds;
}

}  // namespace

PlayLog::PlayLog(const std::filesystem::path& path)
    : pending_(by_station(pending_updates(path))),
      log_(path, false),
      snapshot_(log_.database(), Transaction::Kind::read),
      stations_(by_station(log_.stations(""))) {
  for (const auto& [name, update] : pending_) stations_[name] = {update.station, update.beat};
  for (const Rows rows = log_.database().query("SELECT name FROM stations"); rows->next();) {
    if (const std::string name = public_name(rows->bytes(0)); name != rows->bytes(0))
      stored_names_[name] = rows->text(0);
  }
}

std::string PlayLog::stored_name(const std::string& station) const {
  return stored_names_.contains(station) ? stored_names_.at(station) : station;
}

bool PlayLog::is_superseded(const LoggedPlay& play) const {
  const auto newer = pending_.find(play.aired.station);
  const auto is_it = [&](const LoggedPlay& other) {
    return other.status != playing && is_same_play(other.aired, play.aired);
  };
  return newer != pending_.end() && (play.status != done || std::ranges::any_of(newer->second.plays, is_it));
}

std::vector<LoggedPlay> PlayLog::under_way(const std::string& station) {
  if (!pending_.contains(station))
    return log_.plays("WHERE station = ? AND status != 'done'", stored_name(station));
  std::vector<LoggedPlay> plays = pending_.at(station).plays;
  std::erase_if(plays, [](const LoggedPlay& play) { return play.status == done; });
  return plays;
}

void PlayLog::each_play(const LogQuery& query, const std::function<bool(const AiredPlay&)>& take) {
  const auto visit = [&](const AiredPlay& aired) {
    return (!query.song.empty() && !has_words(aired.play.match.song, query.song)) || take(aired);
  };
  std::deque<AiredPlay> waiting;
  for (const auto& [name, update] : pending_) {
    for (const LoggedPlay& play : update.plays) {
      const bool in_time = play.aired.started_at >= query.from && play.aired.started_at < query.to;
      if (in_time && play.status != playing && (query.station.empty() || query.station == name))
        waiting.push_back(play.aired);
    }
  }
  std::ranges::stable_sort(waiting, {}, &AiredPlay::started_at);
  const auto visit_waiting = [&](double before) {
    while (!waiting.empty() && waiting.front().started_at < before) {
      if (!visit(waiting.front())) return false;
      waiting.pop_front();
    }
    return true;
  };
  for (std::pair<double, int64_t> last{query.from, 0};;) {
    const std::vector<LoggedPlay> some = log_.plays(
        "WHERE (started_at, id) > (?1, ?2) AND started_at < ?3 AND ?4 IN ('', station) AND status != "
        "'playing' "
        "ORDER BY started_at, id LIMIT 1000",
        last.first, last.second, query.to, stored_name(query.station));
    if (some.empty()) break;
    for (const LoggedPlay& play : some) {
      if (!visit_waiting(play.aired.started_at) || !(is_superseded(play) || visit(play.aired))) return;
    }
    last = {some.back().aired.started_at, some.back().id};
  }
  visit_waiting(INFINITY);
}

std::vector<Gap> PlayLog::gaps(const LogQuery& query) {
  std::map<std::tuple<double, std::string, std::string>, Gap> all;
  const auto add = [&](const Gap& gap) { all[{gap.started_at, gap.station, gap.kind}] = gap; };
  std::ranges::for_each(log_.gaps("WHERE ended_at > ? AND started_at < ?", query.from, query.to), add);
  for (const auto& [name, update] : pending_) std::ranges::for_each(update.gaps, add);
  for (const auto& [name, update] : stations_) {
    if (is_off(update) && update.station.state != "removed") add({name, "off", update.beat, utc_now()});
  }
  std::vector<Gap> found;
  for (const auto& [key, gap] : all) {
    const Gap part{gap.station, gap.kind, std::max(gap.started_at, query.from),
                   std::min(gap.ended_at, query.to), gap.cause};
    if (gap.ended_at - gap.started_at >= kShortestGapSeconds && part.started_at < part.ended_at &&
        (query.station.empty() || query.station == gap.station))
      found.push_back(part);
  }
  return found;
}

std::vector<Interlude> PlayLog::interludes(const LogQuery& query) {
  std::vector<Interlude> pieces = log_.interludes(
      "WHERE started_at > ?1 - ?4 AND started_at < ?2 AND ended_at > ?1 AND ?3 IN ('', station)", query.from,
      query.to, query.station, kLongestInterludeSeconds);
  for (const auto& [name, update] : pending_) {
    if (query.station.empty() || query.station == name)
      std::ranges::copy(update.interludes, std::back_inserter(pieces));
  }
  std::ranges::stable_sort(pieces, {}, &Interlude::started_at);
  std::map<std::string, std::deque<Gap>> unheard;
  for (const Gap& gap : gaps(query)) unheard[gap.station].push_back(gap);
  std::vector<Interlude> found;
  std::map<std::string, size_t> latest;
  const auto add = [&](const Interlude& piece, double from, double to) {
    if (to <= from) return;
    Interlude* const last = latest.contains(piece.station) ? &found[latest[piece.station]] : nullptr;
    if (last != nullptr && last->kind == piece.kind && from - last->ended_at < 1) {
      last->ended_at = std::max(last->ended_at, to);
    } else if (to - from >= 1) {
      latest[piece.station] = found.size();
      found.push_back({piece.station, piece.kind, from, to});
    }
  };
  for (const Interlude& piece : pieces) {
    double from = std::max(piece.started_at, query.from);
    const double to = std::min(piece.ended_at, query.to);
    std::deque<Gap>& its_gaps = unheard[piece.station];
    while (!its_gaps.empty() && its_gaps.front().ended_at <= from) its_gaps.pop_front();
    for (auto gap = its_gaps.begin(); gap != its_gaps.end() && gap->started_at < to; ++gap) {
      add(piece, from, gap->started_at);
      from = std::max(from, gap->ended_at);
    }
    add(piece, from, to);
  }
  std::ranges::stable_sort(found, {}, &Interlude::started_at);
  return found;
}

std::vector<StationState> PlayLog::stations() {
  std::vector<StationState> found;
  for (const auto& [name, update] : stations_) {
    StationState& station = found.emplace_back(update.station);
    const bool off = is_off(update);
    if (off && station.state != "removed") std::tie(station.state, station.cause) = std::pair("off", "");
    station.plays = log_.database().number(
        "SELECT (SELECT count(*) FROM plays WHERE station = ?1) - "
        "(SELECT count(*) FROM plays WHERE station = ?1 AND status != 'done')",
        stored_name(name));
    for (const LoggedPlay& play : pending_.contains(name) ? pending_.at(name).plays : under_way(name)) {
      if (play.status != playing && !log_.find_done(play.aired)) ++station.plays;
      if (play.status == playing && !off) station.playing.push_back(play.aired);
    }
    std::ranges::stable_sort(station.playing, std::greater(), &AiredPlay::ended_at);
  }
  return found;
}

std::pair<double, double> PlayLog::time_of(const std::string& station) {
  const LogUpdate& update = stations_.at(station);
  const double last = is_off(update) && update.station.state != "removed" ? utc_now() : update.beat;
  double first = last;
  for (const char* const earliest :
       {"SELECT started_at FROM plays WHERE station = ? ORDER BY ended_at LIMIT 1",
        "SELECT started_at FROM gaps WHERE station = ? ORDER BY started_at LIMIT 1",
        "SELECT started_at FROM interludes WHERE station = ? ORDER BY started_at LIMIT 1"}) {
    if (const Rows row = log_.database().query(earliest, stored_name(station)); row->next())
      first = std::min(first, row->real(0));
  }
  return {first, last};
}

LogUpdate PlayLog::latest(const std::string& station, double now) {
  // A held play is logged as done this much after it was noted, at the most.
  constexpr double kDisorderSeconds = 60;
  LogUpdate update = stations_.contains(station) ? stations_.at(station) : LogUpdate();
  update.plays = under_way(station);
  if (!last_changes_) {
    last_changes_.emplace();
    for (const Event& event : log_.events(
             "WHERE number IN (SELECT max(number) FROM events WHERE type LIKE 'station.%' GROUP BY station)"))
      (*last_changes_)[event.station] = {event};
  }
  update.events = (*last_changes_)[station];
  std::vector<LoggedPlay> plays =
      log_.plays("WHERE station = ? AND ended_at > ? AND status = 'done' ORDER BY id", stored_name(station),
                 now - kLongestBreakSeconds);
  std::erase_if(plays, [&](const LoggedPlay& play) { return is_superseded(play); });
  if (pending_.contains(station)) {
    std::ranges::copy_if(pending_.at(station).plays, std::back_inserter(plays),
                         [](const LoggedPlay& play) { return play.status == done; });
  }
  // Where the log's moments go back, so did the clock. Plays from before that only seem to be recent.
  for (; !plays.empty() && plays.back().noted_at < now + kDisorderSeconds; plays.pop_back()) {
    now = plays.back().noted_at;
    update.plays.push_back(plays.back());
  }
  return update;
}

}  // namespace earmark
