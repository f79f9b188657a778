#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"

namespace earmark {
namespace {

class CheckCommand final : public Command {
 public:
  Description describe() override {
    return {"check",
            "",
            0,
            0,
            "Look for damage anywhere in the library file",
            {{"--repair", "", "Rebuild the index from the stored peaks, and name any song to index again",
              &repair_}},
            {"earmark check", "earmark check --repair"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::string name = library_name(arguments.library);
    const Health health = Library::check(arguments.library, ProgressBar().control());
    const bool sound = health.faults.empty();
    if (!arguments.json) {
      for (const std::string& fault : health.faults) print_text(fmt::format("{}: {}", name, fault));
    }
    const std::optional<Repair> repair =
        repair_ ? std::optional(Library::repair(arguments.library, ProgressBar().control())) : std::nullopt;
    if (arguments.json) {
      print(health_json(health, repair));
    } else if (repair) {
      for (const auto& path : repair->to_index) print_text("index again: " + path.string());
      if (repair->names_lost) print("some songs were lost with their names; index your folders again");
      print_text(fmt::format("{}: rebuilt, with {}", name, counted(repair->songs, "song")));
    } else if (sound) {
      print_text(fmt::format("{}: ok, {}", name, counted(health.songs, "song")));
    }
    if (health.missing > 0 && !arguments.json)
      print_text(
          fmt::format("{}: no file is at the path of {}; see `earmark relocate` and `earmark index --prune`",
                      name, counted(health.missing, "song")));
    if (sound || repair) return Exit::done;
    complain(fmt::format("{}: damaged; run `earmark check --repair`", name));
    return Exit::error;
  }

 private:
  bool repair_ = false;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace earmark
