#pragma once

#include "app/monitor/air_store.h"
#include "app/monitor/herald.h"
#include "app/monitor/stations.h"
#include "earmark/earmark.h"

namespace earmark {

struct MonitorOptions {
  MatchOptions match;
  unsigned jobs = 0;  ///< searches at once; 0 for one a core
  Keeping keeping;
  Describe describe;
  /// Called every second. It gives all the stations, if they have changed, and must not throw.
  std::function<std::optional<std::vector<Station>>()> new_stations;
  std::function<void()> on_open;                  ///< once the log is there, and before it gets an event
  std::function<void(const AiredPlay&)> on_play;  ///< once it is on the disk
  /// Of a station's state, or of the log's. It is called from many threads, and must not throw.
  std::function<void(const std::string&)> on_change;
};

/// Follows the stations until it is stopped. It throws only if plays cannot be stored, or `on_play` throws.
void monitor_stations(const Library& library, std::vector<Station> stations, const std::filesystem::path& log,
                      const MonitorOptions& options, const std::stop_token& stop);

}  // namespace earmark
