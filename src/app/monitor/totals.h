#pragma once

#include "app/monitor/play_log.h"
#include "app/monitor/zone.h"

namespace earmark {

struct Grouping {
  std::string period = {};  ///< "hour", "day" or "month"; empty for all of the time
  bool station = false;
  bool song = false;
};

/// It has what its grouping tells apart.
struct Total {
  std::string period;  ///< "2026-03", "2026-03-01" or "2026-03-01T18+01:00"
  std::string station;
  std::optional<Song> song = {};
  int64_t plays = 0;
  double seconds = 0;
  /// Seconds of its period, summed over its stations: in gaps, and outside them.
  double unheard = 0;
  double heard = 0;
};

/// In order of time and then station. Songs come with the most plays first.
std::vector<Total> totals_of(PlayLog& log, const LogQuery& query, const Grouping& grouping,
                             const Zone& zone = {});

}  // namespace earmark
