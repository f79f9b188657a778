#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"

namespace earmark {
namespace {

class BackupCommand final : public Command {
 public:
  Description describe() override {
    return {"backup",
            "FILE",
            1,
            1,
            "Copy the library to a file, while others use it",
            {},
            {"earmark backup monday.db"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::string file = arguments.operands.front();
    const int64_t songs = Library::open(arguments.library).backup(file, ProgressBar().control());
    arguments.json ? print(copy_json(file, songs))
                   : print_text(fmt::format("{}: saved, with {}", file, counted(songs, "song")));
    return Exit::done;
  }
};

class RestoreCommand final : public Command {
 public:
  Description describe() override {
    return {"restore",
            "FILE",
            1,
            1,
            "Replace the whole library by a backup, while others use it",
            {},
            {"earmark restore monday.db"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::string name = library_name(arguments.library);
    const int64_t songs =
        Library::restore(arguments.library, arguments.operands.front(), ProgressBar().control());
    arguments.json ? print(copy_json(name, songs))
                   : print_text(fmt::format("{}: restored, with {}", name, counted(songs, "song")));
    return Exit::done;
  }
};

}  // namespace

std::unique_ptr<Command> backup_command() { return std::make_unique<BackupCommand>(); }
std::unique_ptr<Command> restore_command() { return std::make_unique<RestoreCommand>(); }

}  // namespace earmark
