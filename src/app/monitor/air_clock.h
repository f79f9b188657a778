#pragma once

#include <cmath>
#include <deque>

namespace earmark {

/// Seconds since 1970, as the system's clock had them when this was made. Setting that clock does not move
/// it, so every span and every order of events holds.
class MonitorClock {
 public:
  MonitorClock();

  [[nodiscard]] double now() const;
  /// How far the system's clock has been set forward since. For one thread.
  double step();

 private:
  double boot_;
  double step_ = 0;
};

/// When each moment of a stream was on the air.
///
/// Sound never arrives before it is sent, but it often arrives late: in a server's opening burst, after a
/// stall, or as a whole segment. So a moment's lag is the least of its own and of those that follow it. Where
/// sound was lost, all that follows has more lag, and what came before keeps its own.
class AirClock {
 public:
  /// The stream had reached `seconds` at the time `now`. Neither goes back. The reader `waited` so long for
  /// this sound, and any further delay is its own.
  void note(double seconds, double now, double waited = INFINITY);
  /// There has been a note.
  [[nodiscard]] double at(double seconds) const;

 private:
  struct Step {
    double until;  ///< seconds of the stream
    double lag;
  };

  std::deque<Step> steps_;
  double last_lag_ = INFINITY;
};

}  // namespace earmark
