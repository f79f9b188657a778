#include "app/monitor/totals.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>

#include "library/support/utc.h"

namespace earmark {
namespace {

struct Period {
  double order = 0;
  std::string name;
  double until = INFINITY;  ///< it lasts at least so long
};

Period period_at(double moment, const std::string& kind, const Zone& zone) {
  namespace chrono = std::chrono;
  constexpr double kHour = 3600;
  constexpr double kDay = 24 * kHour;
  if (kind.empty()) return {};
  const auto [offset, change] = zone.rule_at(moment);
  const double length = kind == "hour" ? kHour : kDay;
  const double begin = std::floor((moment + offset) / length) * length;
  const std::string name = iso_time(begin);
  const double until = std::min(begin + length - offset, change);
  if (kind == "day") return {begin, name.substr(0, 10), until};
  if (kind == "month") {
    const chrono::year_month_day date{chrono::sys_days(chrono::days(std::lround(begin / kDay)))};
    return {begin - kDay * static_cast<unsigned>(date.day()), name.substr(0, 7), until};
  }
  // When the clocks go back, an hour comes twice.
  const long minutes = std::lround(std::abs(offset) / 60);
  return {
      begin - offset,
      fmt::format("{}{}{:02}:{:02}", name.substr(0, 13), offset < 0 ? '-' : '+', minutes / 60, minutes % 60),
      until};
}

}  // namespace

std::vector<Total> totals_of(PlayLog& log, const LogQuery& query, const Grouping& grouping,
                             const Zone& zone) {
  struct Cell {
    Total all;
    std::map<std::string, Total> songs;
  };
  std::map<std::pair<double, std::string>, Cell> cells;
  const auto cell_of = [&](const Period& period, const std::string& station) -> Cell& {
    const std::string name = grouping.station ? station : "";
    return cells.try_emplace({period.order, name}, Cell{{period.name, name}, {}}).first->second;
  };
  const auto spread = [&](const std::string& station, double from, double to, double Total::*seconds) {
    while (from < to) {
      const Period period = period_at(from, grouping.period, zone);
      cell_of(period, station).all.*seconds += std::min(period.until, to) - from;
      from = period.until;
    }
  };
  log.each_play(query, [&](const AiredPlay& aired) {
    const Song& song = aired.play.match.song;
    Cell& cell = cell_of(period_at(aired.started_at, grouping.period, zone), aired.station);
    // A song keeps its id when it moves. The title tells it from one that a new library gave the same id.
    Total& total = grouping.song ? cell.songs[fmt::format("{} {}", song.title, song.id)] : cell.all;
    if (grouping.song) total.song = song;
    ++total.plays;
    total.seconds += aired.ended_at - aired.started_at;
    return true;
  });
  std::map<std::string, double> counted_until;  // a station's gaps may overlap, as a stall does dead air
  std::map<std::string, double> last;
  for (const StationState& station : log.stations()) {
    if (!query.station.empty() && query.station != station.name) continue;
    const auto [from, to] = log.time_of(station.name);
    counted_until[station.name] = std::max(from, query.from);
    last[station.name] = std::min(to, query.to);
    if (grouping.period.empty()) cell_of({}, station.name);
  }
  for (const Gap& gap : log.gaps(query)) {
    double& until = counted_until.try_emplace(gap.station, gap.started_at).first->second;
    spread(gap.station, until, gap.started_at, &Total::heard);
    spread(gap.station, std::max(gap.started_at, until), gap.ended_at, &Total::unheard);
    until = std::max(until, gap.ended_at);
  }
  for (const auto& [station, to] : last) spread(station, counted_until[station], to, &Total::heard);

  std::vector<Total> rows;
  for (const auto& [key, cell] : cells) {
    const auto first = std::ssize(rows);
    if (!grouping.song) rows.push_back(cell.all);
    for (const auto& [name, song] : cell.songs)
      rows.push_back({cell.all.period, cell.all.station, song.song, song.plays, song.seconds,
                      cell.all.unheard, cell.all.heard});
    std::ranges::stable_sort(rows.begin() + first, rows.end(), std::greater(), &Total::plays);
  }
  return rows;
}

}  // namespace earmark
