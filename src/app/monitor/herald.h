#pragma once

#include <functional>
#include <span>

#include "app/monitor/records.h"

namespace earmark {

/// What an event is about.
struct Occasion {
  const StationState& station;
  const AiredPlay* play = nullptr;
};

/// Gives an event's body.
using Describe = std::function<std::string(const Event&, const Occasion&)>;

/// Makes one station's events from its updates:
///
///   play.started ──► play.ended, or play.withdrawn if later sound shows that it was none
///   station.down ◄──► station.up
class Herald {
 public:
  /// `before` is what the log has of the station, so that a restart repeats no event.
  Herald(const LogUpdate& before, Describe describe);

  /// Adds to the events of `update`. `fresh` are its plays that have just become final.
  void announce(LogUpdate& update, std::span<const AiredPlay> fresh, double step);

 private:
  void tell(LogUpdate& update, const char* type, double at, const LoggedPlay* play = nullptr) const;

  Describe describe_;
  std::vector<LoggedPlay> started_;  ///< and not yet ended
  bool down_ = false;
  double step_ = 0;
};

}  // namespace earmark
