#include <algorithm>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/monitor/stations.h"
#include "app/report/airplay.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/support/text.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

double moment_in(const char* option, const std::string& text, double usual) {
  const std::optional<double> moment = text.empty() ? usual : parse_iso_time(text);
  if (!moment)
    fail(Error::Kind::input, "{}: \"{}\" is not a time, such as 2026-03-01 or 2026-03-01T18:30+01:00", option,
         text);
  return *moment;
}

class PlaysCommand final : public Command {
 public:
  Description describe() override {
    return {
        "plays",
        "",
        0,
        0,
        "List or total what a monitor has logged",
        {{"--log", "FILE", "The monitor's log", &log_},
         {"--from", "TIME", "Only plays that started then or later; ISO 8601, in UTC unless it has a zone",
          &from_, "the first"},
         {"--to", "TIME", "Only plays that started before then", &to_, "the last"},
         {"--station", "NAME", "Only this station's", &station_, "all"},
         {"--by", "song|station|day", "Total the plays", &by_},
         {"--gaps", "", "List the times that were not heard instead", &gaps_},
         {"--all", "", "Also list the unknown music, talk, silence and gaps between the plays", &all_},
         {"--format", "text|json|csv", "How to print them", &format_, "text"}},
        {"earmark plays --log plays.db --station jazz",
         "earmark plays --log plays.db --from 2026-03-01 --to 2026-04-01 --by song --format csv"},
        false};
  }

  Exit run(const Arguments& arguments) override {
    if (log_.empty()) fail(Error::Kind::input, "plays needs --log FILE; see `earmark plays --help`");
    if (arguments.json && !format_.empty() && format_ != "json")
      fail(Error::Kind::input, "--json does not go with --format {}", format_);
    if (gaps_ && !by_.empty()) fail(Error::Kind::input, "--gaps does not go with --by");
    if (all_ && (gaps_ || !by_.empty())) fail(Error::Kind::input, "--all goes with neither --gaps nor --by");
    const LineFormat format = arguments.json || format_ == "json"
                                  ? LineFormat::json
                                  : (format_ == "csv" ? LineFormat::csv : LineFormat::text);
    station_ = public_name(station_);
    const LogQuery query{moment_in("--from", from_, -INFINITY), moment_in("--to", to_, INFINITY), station_};
    if (query.from >= query.to)
      fail(Error::Kind::input, "--to must be later than --from; a date means the start of that day");
    PlayLog log(log_);
    if (!station_.empty() && std::ranges::count(log.stations(), station_, &StationState::name) == 0)
      fail(Error::Kind::input, "{}: no station is called {}; `--by station` lists them", log_, station_);
    const Grouping grouping =
        by_ == "song" ? Grouping::song : (by_ == "day" ? Grouping::day : Grouping::station);
    if (format == LineFormat::csv)
      print(gaps_ ? gap_csv_header()
                  : (by_.empty() ? aired_csv_header() + (all_ ? ",kind" : "") : total_csv_header(grouping)));
    if (all_) {
      for (const AiredPassage& passage : timeline_of(log, query)) print_text(passage_line(passage, format));
    } else if (gaps_) {
      for (const Gap& gap : log.gaps(query)) print_text(gap_line(gap, format));
    } else if (!by_.empty()) {
      for (const Total& total : totals_of(log, query, grouping))
        print_text(total_line(total, grouping, format));
    } else {
      log.each_play(query, [&](const AiredPlay& play) {
        print_text(aired_line(play, format));
        return true;
      });
    }
    if (const auto gaps = std::ssize(log.gaps(query));
        gaps > 0 && !gaps_ && !all_ && format == LineFormat::text)
      note(fmt::format("Nothing was heard in {}, which --gaps lists.", counted(gaps, "gap")));
    return Exit::done;
  }

 private:
  std::string log_;
  std::string from_;
  std::string to_;
  std::string station_;
  std::string by_;
  std::string format_;
  bool gaps_ = false;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> plays_command() { return std::make_unique<PlaysCommand>(); }

}  // namespace earmark
