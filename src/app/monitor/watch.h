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

/// Follows one station on a thread of its own, so that it can hold up no other.
class Watch {
 public:
  /// `before` is what the log has of it.
  Watch(Desk& desk, Station station, const LogUpdate& before);

  /// Connects again and again, until it is stopped.
  void run(const std::stop_token& stop);
  /// From any thread: see Rundown::update. It also hangs up if no sound has come for too long.
  LogUpdate beat(double step, bool last, std::vector<AiredPlay>& fresh);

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
  std::stop_source line_;  ///< of the present connection
};

}  // namespace earmark
