#pragma once

#include <functional>
#include <map>

#include "app/monitor/log_file.h"

namespace earmark {

/// What monitors have logged, at one moment: a log, and over it the updates that are pending.
class PlayLog {
 public:
  explicit PlayLog(const std::filesystem::path& path);

  /// In order of their starts, for as long as `take` returns true.
  void each_play(const LogQuery& query, const std::function<bool(const AiredPlay&)>& take);
  /// In order of their starts.
  std::vector<Gap> gaps(const LogQuery& query);
  /// In order of their starts. None overlaps a gap.
  std::vector<Interlude> interludes(const LogQuery& query);
  /// In order of name.
  std::vector<StationState> stations();

  /// From the first moment that the log has of a station to the last. Its gaps lie within.
  std::pair<double, double> time_of(const std::string& station);

  /// A station's last beat, or 0, its plays that are not done or were the last to be, and its last event of
  /// going down or up.
  LogUpdate latest(const std::string& station, double now);

 private:
  [[nodiscard]] bool is_superseded(const LoggedPlay& play) const;
  [[nodiscard]] std::string stored_name(const std::string& station) const;
  std::vector<LoggedPlay> under_way(const std::string& station);

  /// These are read first, so that none is missed as it moves into the log.
  std::map<std::string, LogUpdate> pending_;
  LogFile log_;
  Transaction snapshot_;
  std::map<std::string, LogUpdate> stations_;
  std::map<std::string, std::string> stored_names_;  ///< of those that the log has with their secrets
  std::optional<std::map<std::string, std::vector<Event>>> last_changes_;
};

}  // namespace earmark
