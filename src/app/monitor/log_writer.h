#pragma once

#include <map>
#include <span>

#include "app/monitor/log_file.h"

namespace earmark {

/// A monitor's side of its log. While another program keeps the log locked, updates go to a file of the same
/// format beside it. Readers see them there, and they move into the log as soon as they can.
class LogWriter {
 public:
  /// It takes the secrets out of what the log holds. `on_change` is told when the log refuses updates, and
  /// when it takes them again. `stop` ends any wait for the log.
  LogWriter(const std::filesystem::path& path, std::function<void(const std::string&)> on_change,
            const std::stop_token& stop);

  /// Makes a station this process's own. Throws if another monitor has it.
  void claim(const std::string& station);
  void release(const std::string& station) { claims_.erase(station); }
  /// Afterwards they are on the disk, in one file or the other.
  void write(std::span<const LogUpdate> updates);

 private:
  [[nodiscard]] FileLock claim_of(const std::string& station);
  void remove_secrets();
  void take_in_pending();
  LogFile& pending();

  std::filesystem::path path_;
  std::function<void(const std::string&)> on_change_;
  LogFile log_;
  std::optional<LogFile> pending_;
  bool refused_ = false;  ///< whether the last updates went to `pending_`
  bool behind_ = true;    ///< whether some may be waiting there
  std::map<std::string, FileLock> claims_;
};

}  // namespace earmark
