#include <fmt/format.h>

#include "app/cli/added_report.h"
#include "app/cli/console.h"

namespace earmark {
namespace {

class RemoveCommand final : public Command {
 public:
  Description describe() override {
    return {"remove",
            "PATH...",
            1,
            kAnyNumber,
            "Forget files or folders; the files themselves are not touched",
            {dry_run_option(dry_run_)},
            {"earmark remove ~/Music/Podcasts"}};
  }

  Exit run(const Arguments& arguments) override {
    Library library =
        Library::open_with(arguments.library, {.access = OpenOptions::Access::change, .dry_run = dry_run_});
    AddedReport report(arguments.json, dry_run_);
    const Removal removal = library.forget(arguments.operands, ProgressBar().control());
    for (const auto& path : removal.passed_over)
      report.add({path, Added::Status::failed, fmt::format("{}: not in the library", path.string()), ""});
    for (const Song& song : removal.removed) report.add_removed(song);
    return report.finish(arguments.library);
  }

 private:
  bool dry_run_ = false;
};

}  // namespace

std::unique_ptr<Command> remove_command() { return std::make_unique<RemoveCommand>(); }

}  // namespace earmark
