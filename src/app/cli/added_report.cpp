#include "app/cli/added_report.h"

#include <fmt/format.h>

#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"

namespace earmark {

void AddedReport::add(const Added& added) {
  ++counts_[added.status];
  if (!added.error.empty()) complain(added.error);
  if (!added.warning.empty()) warn(added.warning);
  if (json_) {
    print(added_json(added));
  } else if (added.status != Added::Status::unchanged && added.status != Added::Status::failed) {
    const std::string tracks = added.tracks > 0 ? fmt::format(", as {}", counted(added.tracks, "track")) : "";
    print(styled(Style::good, fmt::format("{:8}", name_of(added.status))) + " " +
          styled(Style::plain, added.path.string() + tracks));
  }
}

void AddedReport::add_removed(const Song& song) {
  ++removed_;
  json_ ? print(removed_json(song))
        : print(styled(Style::bad, "removed") + "  " + styled(Style::plain, place_of(song)));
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
  if (!json_)
    print_text(fmt::format("{}: {}{}", library_name(library), sum.empty() ? "nothing changed" : sum,
                           dry_run_ ? " (a dry run, so the library is as it was)" : ""));
  return counts_.contains(Added::Status::failed) ? Exit::error : Exit::done;
}

}  // namespace earmark
