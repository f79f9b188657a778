#include "app/monitor/totals.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "library/support/utc.h"

namespace earmark {

std::vector<Total> totals_of(PlayLog& log, const LogQuery& query, Grouping grouping) {
  constexpr double kDay = 24 * 3600;
  const auto day_of = [](double moment) { return iso_time(std::floor(moment)).substr(0, 10); };
  std::map<std::string, Total> totals;
  log.each_play(query, [&](const AiredPlay& aired) {
    const Song& song = aired.play.match.song;
    // A song keeps its id when it moves. The title tells it from one that a new library gave the same id.
    Total& total = totals[grouping == Grouping::song
                              ? fmt::format("{} {}", song.title, song.id)
                              : (grouping == Grouping::day ? day_of(aired.started_at) : aired.station)];
    if (grouping == Grouping::song) total.song = song;
    ++total.plays;
    total.seconds += aired.ended_at - aired.started_at;
    return true;
  });
  std::map<std::string, double> counted_until;  // a station's gaps may overlap, as a stall does dead air
  for (const Gap& gap : grouping == Grouping::song ? std::vector<Gap>() : log.gaps(query)) {
    double& to = counted_until.try_emplace(gap.station, -INFINITY).first->second;
    for (double from = std::max(gap.started_at, to); from < gap.ended_at; from = to) {
      to = std::min(gap.ended_at, (std::floor(from / kDay) + 1) * kDay);
      totals[grouping == Grouping::day ? day_of(from) : gap.station].unheard += to - from;
    }
  }
  for (const StationState& station :
       grouping == Grouping::station ? log.stations() : std::vector<StationState>()) {
    if (query.station.empty() || query.station == station.name) totals.try_emplace(station.name);
  }
  std::vector<Total> rows;
  for (auto& [name, total] : totals) {
    total.name = name;
    rows.push_back(std::move(total));
  }
  if (grouping == Grouping::song) std::ranges::stable_sort(rows, std::greater(), &Total::plays);
  return rows;
}

}  // namespace earmark
