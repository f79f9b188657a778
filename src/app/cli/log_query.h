#pragma once

#include "app/cli/command.h"
#include "app/monitor/play_log.h"
#include "app/monitor/zone.h"

namespace earmark {

/// The options by which a command picks a log, and a part of it.
class LogChoice {
 public:
  /// These, and then `others`. They point into this.
  std::vector<Option> options(std::vector<Option> others);

  /// Throws unless the log is there and the options make sense.
  LogQuery query(std::string_view command);

  [[nodiscard]] const std::string& path() const { return log_; }
  /// Once there is a query.
  [[nodiscard]] const Zone& zone() const { return zone_; }

 private:
  std::string log_;
  std::string from_;
  std::string to_;
  std::string station_;
  std::string zone_name_;
  Zone zone_;
};

}  // namespace earmark
