#include "app/cli/added_report.h"
#include "app/cli/console.h"

namespace earmark {
namespace {

class MergeCommand final : public Command {
 public:
  Description describe() override {
    return {"merge",
            "OTHER.db...",
            1,
            kAnyNumber,
            "Add the songs of other libraries; no audio is needed",
            {},
            {"earmark merge laptop.db"}};
  }

  Exit run(const Arguments& arguments) override {
    AddedReport report(arguments.json);
    for (const auto& other : arguments.operands) {
      Library::open_with(arguments.library, {.access = OpenOptions::Access::create, .like = other})
          .merge(other, report.taker(), ProgressBar().control());
    }
    return report.finish(arguments.library);
  }
};

}  // namespace

std::unique_ptr<Command> merge_command() { return std::make_unique<MergeCommand>(); }

}  // namespace earmark
