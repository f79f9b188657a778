#pragma once

#include <semaphore>

#include "app/monitor/monitor.h"
#include "library/audio/station.h"
#include "library/support/stopwatch.h"

namespace earmark {

/// What the stations share.
struct Desk {
  Desk(Library its_library, PlayLog& its_log, const MonitorOptions& its_options, unsigned jobs)
      : library(std::move(its_library)), log(its_log), options(its_options), searches(jobs) {}

  /// Ends the monitor with the exception under way.
  void give_up();

  Library library;
  PlayLog& log;
  const MonitorOptions& options;
  std::counting_semaphore<> searches;
  std::stop_source stop;
  std::mutex mutex;  ///< for the stations' states, the log, the reports and the failure
  std::exception_ptr failure;
};

/// Follows one station on a thread of its own, so that it can hold up no other.
class Watch {
 public:
  Watch(Desk& desk, Station station);

  /// Connects again and again, until the desk is stopped.
  void run();
  /// From any thread, under the desk's mutex. It hangs up if no sound has come for too long.
  StationState check();

 private:
  class Connection;

  void enter(const std::string& state, const std::string& cause);
  template <class Work>
  void at_desk(Work work);

  Desk& desk_;
  Station station_;
  StationState state_;
  Bookmark bookmark_;
  std::stop_source line_;                    ///< of the present connection
  std::atomic<double> deadline_ = INFINITY;  ///< for the sound that is being waited for
  Stopwatch uptime_;
};

}  // namespace earmark
