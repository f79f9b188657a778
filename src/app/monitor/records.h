#pragma once

// What a monitor's log holds. Moments are seconds since 1970.

#include <cmath>
#include <string>
#include <vector>

#include "earmark/types.h"

namespace earmark {

struct AiredPlay {
  std::string station;
  std::string address;
  double started_at = 0;
  double ended_at = 0;
  Play play;  ///< its times count from the start of the connection in which it began
};

/// A time in which a play would not have been heard.
struct Gap {
  std::string station;
  /// "outage", "silence", "off" (no monitor ran) or "unsearched" (a shard was out of reach).
  std::string kind;
  double started_at = 0;
  double ended_at = 0;
  std::string cause = {};
};

struct StationState {
  std::string name;
  std::string address;
  std::string state = "connecting";  ///< or "live", or the kind of the gap under way
  std::string cause = {};
  double heard_until = 0;
  std::vector<AiredPlay> playing = {};
  int64_t plays = 0;
};

/// Plays that started from `from` up to `to`, and the parts of gaps between them.
struct LogQuery {
  double from = -INFINITY;
  double to = INFINITY;
  std::string station = {};  ///< empty for all
};

}  // namespace earmark
