#include "app/monitor/monitor.h"

#include <sys/resource.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/heap.h"
#include "app/cli/signals.h"
#include "app/notify/notify.h"
#include "app/report/airplay.h"
#include "core/base/fail.h"
#include "library/store/file_mark.h"
#include "library/support/module.h"
#include "library/support/parallel.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// Each station takes a few descriptors, and a process starts with room for only about a thousand.
void allow_many_descriptors() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

double duration_in(const std::string& text) {
  constexpr std::string_view kUnits = "smhd";
  constexpr std::array<double, 4> kSeconds{1, 60, 3600, 86400};
  const std::optional<double> count = number_in<double>(std::string_view(text).substr(0, text.size() - 1));
  if (kUnits.find(text.back()) == std::string_view::npos || !(count > 0 && count < 1e6))
    fail(Error::Kind::input, "--keep: \"{}\" is not a length of time, such as 90m, 12h or 7d", text);
  return *count * kSeconds.at(kUnits.find(text.back()));
}

/// The stations of the command line and of a file, which may change.
class StationList {
 public:
  StationList(std::vector<std::filesystem::path> operands, std::string file)
      : operands_(std::move(operands)), file_(std::move(file)) {}

  std::vector<Station> read() {
    seen_ = read_ = FileMark::of(file_);
    std::string warning;
    std::vector<Station> stations = read_stations(operands_, file_, warning);
    if (!warning.empty()) warn(warning);
    return stations;
  }

  /// Only once the file has kept still since the last call, as an editor may be in the middle of it.
  std::optional<std::vector<Station>> read_if_changed() {
    const FileMark before = std::exchange(seen_, FileMark::of(file_));
    if (seen_ == read_ || seen_ != before) return std::nullopt;
    try {
      return read();
    } catch (const Error& error) {
      warn(fmt::format("{}; the stations stay as they were", error.what()));
      return std::nullopt;
    }
  }

 private:
  std::vector<std::filesystem::path> operands_;
  std::string file_;
  FileMark read_;
  FileMark seen_;
};

class MonitorCommand final : public Command {
 public:
  Description describe() override {
    return {"monitor",
            "[NAME=]URL|microphone:...",
            0,
            kAnyNumber,
            "Follow stations around the clock, and log what they play",
            with_match_options(
                {{"--log", "FILE", "The SQLite file to log to; it is made if it is missing", &log_},
                 {"--stations", "FILE", "A CSV file with the columns name,url; it may change meanwhile",
                  &stations_},
                 {"--keep", "TIME", "Keep the air's fingerprints for `earmark rescan`, such as for 12h or 7d",
                  &keep_},
                 {"--keep-size", "MIB", "The oldest give way past this size", &keep_mib_, "1024", 1, 1e8},
                 {"--webhook", "URL",
                  "Post each event there, signed with $EARMARK_WEBHOOK_SECRET; may be repeated",
                  &notify_.webhooks},
                 {"--mqtt", "URL", "Publish events and Home Assistant's sensors to this broker",
                  &notify_.mqtt, "$EARMARK_MQTT"},
                 {"--listenbrainz", "URL", "Scrobble to this server, with $EARMARK_LISTENBRAINZ_TOKEN",
                  &notify_.listenbrainz},
                 jobs_option(jobs_, "Search N stations at once")},
                options_.match),
            {"earmark monitor jazz=https://radio.example/jazz.m3u --log plays.db",
             "earmark monitor --stations stations.csv --log plays.db --keep 7d --json",
             "earmark monitor room=microphone: --log plays.db --listenbrainz https://api.listenbrainz.org"}};
  }

  Exit run(const Arguments& arguments) override {
    if (log_.empty() || (arguments.operands.empty() && stations_.empty()))
      fail(Error::Kind::input,
           "monitor needs --log FILE, and a URL or --stations FILE; see `earmark monitor --help`");
    StationList list(arguments.operands, stations_);
    std::vector<Station> stations = list.read();
    if (stations.empty()) fail(Error::Kind::input, "{}: no stations are listed under the header", stations_);
    if (!keep_.empty()) options_.keeping = {duration_in(keep_), int64_t{keep_mib_} << 20U};
    const std::unique_ptr<Notifier> notifier = make_notifier();
    share_heaps(core_count());
    allow_many_descriptors();
    const Library library = Library::open(arguments.library);
    options_.jobs = static_cast<unsigned>(jobs_);
    options_.on_change = warn;
    options_.describe = event_json;
    options_.new_stations = [&] { return list.read_if_changed(); };
    options_.on_open = [&] {
      if (notifier) notifier->start(log_);
    };
    options_.on_play = [&](const AiredPlay& play) {
      print_text(aired_line(play, arguments.json ? LineFormat::json : LineFormat::text));
    };
    const std::stop_token stop = catch_stop_signals();
    const std::jthread trimmer = keep_heap_trimmed();
    monitor_stations(library, std::move(stations), log_, options_, stop);
    return Exit::done;
  }

 private:
  std::unique_ptr<Notifier> make_notifier() {
    if (notify_.mqtt.empty()) notify_.mqtt = from_environment("EARMARK_MQTT");
    notify_.webhook_secret = from_environment("EARMARK_WEBHOOK_SECRET");
    notify_.listenbrainz_token = from_environment("EARMARK_LISTENBRAINZ_TOKEN");
    notify_.on_change = warn;
    if (!notify_.has_any()) return nullptr;
    return std::unique_ptr<Notifier>(
        module_function<MakeNotifier>("notify", "earmark_make_notifier")(notify_));
  }

  MonitorOptions options_;
  NotifyOptions notify_;
  std::string keep_;
  int keep_mib_ = 1024;
  std::string log_;
  std::string stations_;
  int jobs_ = 0;
};

}  // namespace

std::unique_ptr<Command> monitor_command() { return std::make_unique<MonitorCommand>(); }

}  // namespace earmark
