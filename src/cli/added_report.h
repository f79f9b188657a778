#pragma once

#include <map>

#include "cli/command.h"

namespace earmark {

/// Prints what `index` and `merge` do with each file, and sums it up.
class AddedReport {
 public:
  explicit AddedReport(bool json) : json_(json) {}

  void add(const Added& added);
  void add_removed(const Song& song);
  /// Prints the sum, and returns the exit status.
  [[nodiscard]] Exit finish(const std::filesystem::path& library) const;

 private:
  bool json_;
  std::map<Added::Status, size_t> counts_;
  size_t removed_ = 0;
};

}  // namespace earmark
