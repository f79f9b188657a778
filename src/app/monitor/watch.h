#pragma once

#include <mutex>
#include <semaphore>

#include "app/monitor/air_clock.h"
#include "app/monitor/monitor.h"
#include "app/monitor/rundown.h"
#include "library/audio/station.h"

namespace earmark {

/// What the stations share.
struct Desk {
  Library library;
  const MonitorOptions& options;
  std::counting_semaphore<> searches;
  MonitorClock clock = {};
};

/// What the stations hand in each second.
struct Beat {
  std::vector<LogUpdate> updates;
  std::vector<AiredPlay> fresh;  ///< the plays that have become final
  std::vector<AirPiece> air;
};

/// Follows one station on a thread of its own, so that it can hold up no other.
class Watch {
 public:
  /// `before` is what the log has of it.
  Watch(Desk& desk, Station station, const LogUpdate& before);

  /// Connects again and again, until it is stopped.
  void run(const std::stop_token& stop);
  /// From any thread: see Rundown::update. It also hangs up if no sound has come for too long. The last has
  /// the state that the station is left in.
  void beat(double step, const char* last_state, Beat& beat);

  [[nodiscard]] const Station& station() const { return station_; }

 private:
  class Connection;

  void enter(const std::string& state, const std::string& cause);

  Desk& desk_;
  Station station_;
  Bookmark bookmark_;
  std::atomic<double> deadline_ = INFINITY;  ///< for the sound that is being waited for

  std::mutex mutex_;  ///< for the rest
  StationState state_;
  Rundown rundown_;
  Herald herald_;
  std::vector<AirPiece> air_;
  std::stop_source line_;  ///< of the present connection
};

}  // namespace earmark
