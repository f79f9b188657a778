#pragma once

#include "app/monitor/records.h"
#include "app/monitor/stations.h"
#include "earmark/earmark.h"

namespace earmark {

struct MonitorOptions {
  MatchOptions match;
  unsigned jobs = 0;                              ///< searches at once; 0 for one a core
  std::function<void(const AiredPlay&)> on_play;  ///< once it is on the disk
  /// Of a station's state, or of the log's. It is called from many threads, and must not throw.
  std::function<void(const std::string&)> on_change;
};

/// Follows the stations until it is stopped. It throws only if plays cannot be stored, or `on_play` throws.
void monitor_stations(const Library& library, std::span<const Station> stations,
                      const std::filesystem::path& log, const MonitorOptions& options,
                      const std::stop_token& stop);

}  // namespace earmark
