#pragma once

#include "app/monitor/play_log.h"
#include "app/monitor/stations.h"
#include "earmark/earmark.h"

namespace earmark {

struct MonitorOptions {
  MatchOptions match;
  unsigned jobs = 0;  ///< searches at once; 0 for one a core
  /// Both are called from any thread, but from one at a time. A play is in the log before it is reported.
  std::function<void(const AiredPlay&)> on_play;
  std::function<void(const std::string&)> on_change;  ///< of a station's state
};

/// Follows the stations until it is stopped. It throws only if the log cannot be written, or a report throws.
void monitor_stations(const Library& library, std::span<const Station> stations, PlayLog& log,
                      const MonitorOptions& options, const std::stop_token& stop);

}  // namespace earmark
