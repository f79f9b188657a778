#include "app/cli/added_report.h"

namespace earmark {
namespace {

class RelocateCommand final : public Command {
 public:
  Description describe() override {
    return {"relocate",
            "OLD NEW",
            2,
            2,
            "Note that a folder or file has moved; no audio is read",
            {dry_run_option(dry_run_)},
            {"earmark relocate /media/usb/Music ~/Music"}};
  }

  Exit run(const Arguments& arguments) override {
    Library library =
        Library::open_with(arguments.library, {.access = OpenOptions::Access::change, .dry_run = dry_run_});
    AddedReport report(arguments.json, dry_run_);
    for (const Added& added : library.relocate(arguments.operands[0], arguments.operands[1]))
      report.add(added);
    return report.finish(arguments.library);
  }

 private:
  bool dry_run_ = false;
};

}  // namespace

std::unique_ptr<Command> relocate_command() { return std::make_unique<RelocateCommand>(); }

}  // namespace earmark
