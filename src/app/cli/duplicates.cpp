#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "library/support/text.h"

namespace earmark {
namespace {

std::string heading_of(const DuplicateGroup& group) {
  if (group.kind == DuplicateGroup::Kind::contains)
    return fmt::format("the first contains the rest, at {}:", clock_time(group.offset));
  return group.kind == DuplicateGroup::Kind::same_bytes ? "same bytes:" : "same recording:";
}

class DuplicatesCommand final : public Command {
 public:
  Description describe() override {
    return {
        "duplicates",          "", 0, 0, "Group files that hold the same recording; nothing is deleted", {},
        {"earmark duplicates"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::vector<DuplicateGroup> groups =
        Library::open(arguments.library).duplicates(ProgressBar().control());
    if (groups.empty() && !arguments.json) print("no duplicates");
    for (const DuplicateGroup& group : groups) {
      if (arguments.json) {
        print(duplicates_json(group));
        continue;
      }
      print(styled(Style::name, heading_of(group)));
      for (const auto& [song, format, bytes] : group.members) {
        print_text(fmt::format("  {:7}{:>8}{:>11}  {}", format, clock_time(song.duration),
                               byte_size(static_cast<double>(bytes)), place_of(song)));
      }
    }
    return Exit::done;
  }
};

}  // namespace

std::unique_ptr<Command> duplicates_command() { return std::make_unique<DuplicatesCommand>(); }

}  // namespace earmark
