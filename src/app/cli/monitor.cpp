#include "app/monitor/monitor.h"

#include <sys/resource.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/heap.h"
#include "app/cli/signals.h"
#include "app/report/airplay.h"
#include "core/base/fail.h"
#include "library/support/parallel.h"

namespace earmark {
namespace {

/// Each station takes a few descriptors, and a process starts with room for only about a thousand.
void allow_many_descriptors() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

class MonitorCommand final : public Command {
 public:
  Description describe() override {
    return {"monitor",
            "[NAME=]URL...",
            0,
            kAnyNumber,
            "Follow stations around the clock, and log what they play",
            with_match_options(
                {{"--log", "FILE", "The SQLite file to log to; it is made if it is missing", &log_},
                 {"--stations", "FILE", "A CSV file with the columns name,url", &stations_},
                 jobs_option(jobs_, "Search N stations at once")},
                options_.match),
            {"earmark monitor jazz=https://radio.example/jazz.m3u --log plays.db",
             "earmark monitor --stations stations.csv --log plays.db --json"}};
  }

  Exit run(const Arguments& arguments) override {
    if (log_.empty() || (arguments.operands.empty() && stations_.empty()))
      fail(Error::Kind::input,
           "monitor needs --log FILE, and a URL or --stations FILE; see `earmark monitor --help`");
    std::string warning;
    const std::vector<Station> stations = read_stations(arguments.operands, stations_, warning);
    if (!warning.empty()) warn(warning);
    share_heaps(core_count());
    allow_many_descriptors();
    const Library library = Library::open(arguments.library);
    options_.jobs = static_cast<unsigned>(jobs_);
    options_.on_change = warn;
    options_.on_play = [&](const AiredPlay& play) {
      print_text(aired_line(play, arguments.json ? LineFormat::json : LineFormat::text));
    };
    const std::stop_token stop = catch_stop_signals();
    const std::jthread trimmer = keep_heap_trimmed();
    monitor_stations(library, stations, log_, options_, stop);
    return Exit::done;
  }

 private:
  MonitorOptions options_;
  std::string log_;
  std::string stations_;
  int jobs_ = 0;
};

}  // namespace

std::unique_ptr<Command> monitor_command() { return std::make_unique<MonitorCommand>(); }

}  // namespace earmark
