#pragma once

#include "app/monitor/play_log.h"

namespace earmark {

enum class Grouping { song, station, day };

struct Total {
  std::string name;  ///< of the station, or the day in UTC
  std::optional<Song> song = {};
  int64_t plays = 0;
  double seconds = 0;
  double unheard = 0;  ///< seconds in gaps, for a station or a day
};

/// Songs come with the most plays first, and the others in order of name.
std::vector<Total> totals_of(PlayLog& log, const LogQuery& query, Grouping grouping);

}  // namespace earmark
