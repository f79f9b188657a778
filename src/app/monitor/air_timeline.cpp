#include "app/monitor/air_timeline.h"

#include <algorithm>

namespace earmark {

std::vector<AiredPassage> timeline_of(PlayLog& log, const LogQuery& query) {
  // A play that began this long before is still listed. A shorter hole is a matter of rounding.
  constexpr double kLongestPlaySeconds = 12 * 3600;
  constexpr double kShortestHoleSeconds = 3;
  std::vector<AiredPassage> logged;
  log.each_play({query.from - kLongestPlaySeconds, query.to, query.station}, [&](const AiredPlay& aired) {
    if (aired.ended_at > query.from)
      logged.push_back({{aired.station, "play", aired.started_at, aired.ended_at}, aired});
    return true;
  });
  for (const std::vector<Gap>& some : {log.gaps(query), log.interludes(query)}) {
    for (const Gap& each : some) logged.push_back({each});
  }
  std::ranges::stable_sort(logged, {}, &AiredPassage::started_at);
  std::vector<AiredPassage> all;
  std::map<std::string, size_t> furthest;
  for (AiredPassage& passage : logged) {
    if (const auto known = furthest.find(passage.station); known != furthest.end()) {
      double& reached = all[known->second].ended_at;
      if (passage.started_at - reached < kShortestHoleSeconds)
        reached = std::max(reached, passage.started_at);
      if (passage.ended_at <= reached) {
        if (passage.aired) all.push_back(std::move(passage));
        continue;
      }
      if (!passage.aired) passage.started_at = std::max(passage.started_at, reached);
      if (reached < passage.started_at)
        all.push_back({{passage.station, "unsorted", reached, passage.started_at}});
    }
    furthest[passage.station] = all.size();
    all.push_back(std::move(passage));
  }
  std::ranges::stable_sort(all, {}, &AiredPassage::started_at);
  return all;
}

}  // namespace earmark
