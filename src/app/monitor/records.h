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

/// What was on the air between plays: "music" that the library lacks, "talk" or "silence". It has no cause.
using Interlude = Gap;

struct StationState {
  std::string name;
  std::string address;
  std::string state = "connecting";  ///< or "live", "removed", or the kind of the gap under way
  std::string cause = {};
  double heard_until = 0;
  std::vector<AiredPlay> playing = {};
  int64_t plays = 0;
};

struct LoggedPlay {
  enum class Status {
    playing,
    held,  ///< the end of its connection cut it short, and it may yet be heard going on
    done,
  };

  AiredPlay aired;
  int64_t connection = 0;  ///< tells the one in which it was last heard from the station's others
  Status status = Status::done;
  double noted_at = 0;
  int64_t id = 0;  ///< of its row, if it was read from one
};

/// What other programs are told.
struct Event {
  std::string id;  ///< random, and the same however often it is sent
  std::string station;
  std::string type;
  double at = 0;
  std::string body = {};  ///< JSON
  int64_t number = 0;     ///< its place in the log, if it was read from one
};

/// A few seconds of a station's peaks.
struct AirPiece {
  std::string station;
  double started_at = 0;
  int64_t frames = 0;
  std::string peaks;  ///< encoded
};

/// What the log is told of one station. Telling it twice does no harm.
struct LogUpdate {
  StationState station;
  double beat = 0;  ///< when its monitor was last seen alive
  /// All that are not done, and those that are done and are new or have grown.
  std::vector<LoggedPlay> plays = {};
  /// Each takes the place of the one with the same kind and start. A very short one only removes that.
  std::vector<Gap> gaps = {};
  std::vector<Interlude> interludes = {};
  std::vector<Event> events = {};
};

/// Plays that started from `from` up to `to`, and the parts of gaps between them.
struct LogQuery {
  double from = -INFINITY;
  double to = INFINITY;
  std::string station = {};  ///< empty for all
  std::string song = {};     ///< words that a play's title, artist, album or ids must hold
};

}  // namespace earmark
