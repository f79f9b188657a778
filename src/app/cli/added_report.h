#pragma once

#include <map>

#include "app/cli/command.h"

namespace earmark {

/// Prints what a command does with each file, and sums it up.
class AddedReport {
 public:
  explicit AddedReport(bool json, bool dry_run = false) : json_(json), dry_run_(dry_run) {}

  void add(const Added& added);
  [[nodiscard]] OnAdded taker() {
    return [this](const Added& added) { add(added); };
  }
  [[nodiscard]] bool empty() const { return counts_.empty(); }
  void add_removed(const Song& song);
  /// Prints the sum, and returns the exit status.
  [[nodiscard]] Exit finish(const std::filesystem::path& library) const;

 private:
  bool json_;
  bool dry_run_;
  std::map<Added::Status, size_t> counts_;
  size_t removed_ = 0;
};

}  // namespace earmark
