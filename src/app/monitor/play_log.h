#pragma once

#include <functional>
#include <map>

#include "app/monitor/log_file.h"

namespace earmark {

/// What monitors have logged, at one moment: a log, and over it the updates that are pending.
class PlayLog {
 public:
  explicit PlayLog(const std::filesystem::path& path);

  /// In order of their starts, for as long as `visit` returns true.
  void each_play(const LogQuery& query, const std::function<bool(const AiredPlay&)>& visit);
  /// In order of their starts.
  std::vector<Gap> gaps(const LogQuery& query);
  /// In order of their starts. None overlaps a gap.
  std::vector<Interlude> interludes(const LogQuery& query);
  /// In order of name.
  std::vector<StationState> stations();

  /// A station's last beat, or 0, and its plays that are not done or were the last to be.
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
};

}  // namespace earmark
