#pragma once

#include <map>
#include <optional>

#include "app/monitor/records.h"

namespace earmark {

/// A play is not joined to one that ended longer before it began.
constexpr double kLongestBreakSeconds = 15 * 60;

/// Whether that is its song, or one that ties with it.
bool has_song(const Match& match, const Song& song);
/// Negative if there is a break between them.
double overlap_of(const AiredPlay& one, const AiredPlay& other);
/// Whether two sightings, from two connections, are of one play.
bool goes_on(const AiredPlay& earlier, const AiredPlay& later);

/// One station's latest plays and gaps, timed by the MonitorClock. It does no I/O.
///
/// A play that the end of a connection cut short is held for a while. If the song is heard going on, the two
/// are one play, whether they came from one monitor or from two runs.
class Rundown {
 public:
  /// `earlier` are the last plays of the run before.
  Rundown(const std::vector<LoggedPlay>& earlier, double now);

  struct News {
    int64_t connection = 0;
    std::vector<AiredPlay> ended = {};
    std::vector<AiredPlay> playing = {};
    bool cut = false;  ///< whether the connection has ended, so that `playing` is held
  };

  void note(const News& news, double now);
  /// Holds whatever was playing when a connection ended without news.
  void hold_playing(double now);
  /// It takes the place of the one with the same kind and start.
  void note(const Gap& gap);
  void note_interlude(const Interlude& interlude) { interludes_.push_back(interlude); }

  /// What the log has yet to be told, with `step` added to each moment. Plays that have become final are
  /// added to `fresh`, each once. None is held any longer for a station that is "off" or "removed".
  LogUpdate update(StationState station, double now, double step, std::vector<AiredPlay>& fresh);

 private:
  struct Entry : LoggedPlay {
    std::optional<double> step = {};  ///< with which it was reported, and which it keeps
    bool logged = false;              ///< as it is now
  };

  struct LoggedGap {
    double started_at;
    double step;
  };

  void join(const LoggedPlay& later);
  [[nodiscard]] bool is_going_on(const AiredPlay& cut) const;

  std::vector<Entry> plays_;
  std::vector<LoggedPlay> playing_;
  std::vector<Gap> gaps_;                       ///< that the log has yet to be told
  std::vector<Interlude> interludes_;           ///< likewise
  std::map<std::string, LoggedGap> last_gaps_;  ///< by kind
};

}  // namespace earmark
