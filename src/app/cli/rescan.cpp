#include "app/monitor/rescan.h"

#include "app/cli/console.h"
#include "app/cli/log_query.h"
#include "app/report/airplay.h"
#include "app/report/words.h"
#include "library/support/text.h"

namespace earmark {
namespace {

class RescanCommand final : public Command {
 public:
  Description describe() override {
    return {
        "rescan",
        "",
        0,
        0,
        "Look for songs that were added late in the air that a monitor kept",
        with_match_options(choice_.options({}), options_),
        {"earmark rescan --log plays.db", "earmark rescan --log plays.db --station jazz --from 2026-03-01"}};
  }

  Exit run(const Arguments& arguments) override {
    const LogQuery query = choice_.query("rescan");
    int64_t plays = 0;
    const double seconds =
        rescan(arguments.library, choice_.path(), query, options_, ProgressBar().control(),
               [&](const AiredPlay& play) {
                 ++plays;
                 print_text(aired_line(play, arguments.json ? LineFormat::json : LineFormat::text));
               });
    if (!arguments.json)
      note(fmt::format("{} in {} of air.", counted(plays, "new play"), clock_time(seconds)));
    return Exit::done;
  }

 private:
  LogChoice choice_;
  MatchOptions options_;
};

}  // namespace

std::unique_ptr<Command> rescan_command() { return std::make_unique<RescanCommand>(); }

}  // namespace earmark
