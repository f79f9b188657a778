#include "cli/added_report.h"

#include <fmt/core.h>

#include "cli/console.h"
#include "report/json.h"

namespace earmark {

void AddedReport::add(const Added& added) {
  ++counts_[added.status];
  if (!added.error.empty()) warn(added.error);
  if (!added.warning.empty()) warn(added.warning);
  if (json_) {
    print(added_json(added));
  } else if (added.status != Added::Status::unchanged && added.status != Added::Status::failed) {
    print_text(fmt::format("{:8} {}", name_of(added.status), added.path.string()));
  }
}

void AddedReport::add_removed(const Song& song) {
  ++removed_;
  json_ ? print(removed_json(song)) : print_text(fmt::format("{:8} {}", "removed", song.path.string()));
}

Exit AddedReport::finish(const std::filesystem::path& library) const {
  std::string sum;
  const auto count = [&](size_t files, std::string_view what) {
    if (files > 0)
      sum += fmt::format("{}{} {}", sum.empty() ? "" : ", ", files,
                         what == "copy" && files > 1 ? "copies" : what);
  };
  for (const auto& [status, files] : counts_) count(files, name_of(status));
  count(removed_, "removed");
  if (!json_) print_text(fmt::format("{}: {}", library.string(), sum.empty() ? "nothing changed" : sum));
  return counts_.contains(Added::Status::failed) ? Exit::error : Exit::done;
}

}  // namespace earmark
