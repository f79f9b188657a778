#include <fmt/core.h>

#include "cli/added_report.h"
#include "cli/console.h"
#include "index/upkeep.h"
#include "library/removal.h"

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
            {},
            {"earmark remove ~/Music/Podcasts"}};
  }

  Exit run(const Arguments& arguments) override {
    Store store(arguments.library, Store::Access::write);
    AddedReport report(arguments.json);
    for (const auto& path : arguments.operands) {
      const std::vector<Song> removed = remove_path(store, path);
      if (removed.empty())
        report.add({path, Added::Status::failed, fmt::format("{}: not in the library", path.string()), ""});
      for (const Song& song : removed) report.add_removed(song);
    }
    settle_index(store);
    return report.finish(arguments.library);
  }
};

}  // namespace

std::unique_ptr<Command> remove_command() { return std::make_unique<RemoveCommand>(); }

}  // namespace earmark
