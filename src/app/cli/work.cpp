#include "app/cli/added_report.h"
#include "app/cli/signals.h"

namespace earmark {
namespace {

class WorkCommand final : public Command {
 public:
  Description describe() override {
    return {"work",
            "",
            0,
            0,
            "Index the files that `index --queue` has listed on PostgreSQL",
            {jobs_option(jobs_), {"--follow", "", "Wait for more when the queue is empty", &follow_}},
            {"earmark work --db postgresql://db.example/music"}};
  }

  Exit run(const Arguments& arguments) override {
    AddedReport report(arguments.json);
    try {
      Library::open_with(arguments.library, {OpenOptions::Access::change})
          .work(static_cast<unsigned>(jobs_), follow_, report.taker(), {catch_stop_signals()});
    } catch (const Error& error) {
      if (!follow_ || error.kind() != Error::Kind::cancelled) throw;
    }
    return report.finish(arguments.library);
  }

 private:
  int jobs_ = 0;
  bool follow_ = false;
};

}  // namespace

std::unique_ptr<Command> work_command() { return std::make_unique<WorkCommand>(); }

}  // namespace earmark
