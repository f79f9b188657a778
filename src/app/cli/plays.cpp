#include "app/cli/console.h"
#include "app/cli/log_query.h"
#include "app/report/airplay.h"
#include "app/report/words.h"
#include "core/base/fail.h"

namespace earmark {
namespace {

Grouping grouping_in(std::string_view keys) {
  Grouping grouping;
  for (size_t comma = keys.empty() ? std::string_view::npos : 0; comma != std::string_view::npos;
       keys.remove_prefix(comma + 1)) {
    comma = keys.find(',');
    const std::string_view key = keys.substr(0, comma);
    if (key == "song" || key == "station") {
      (key == "song" ? grouping.song : grouping.station) = true;
    } else if (key != "hour" && key != "day" && key != "month") {
      fail(Error::Kind::input, "--by: \"{}\" is not one of song|station|hour|day|month", key);
    } else if (!std::exchange(grouping.period, key).empty()) {
      fail(Error::Kind::input, "--by takes only one of hour, day and month");
    }
  }
  return grouping;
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
        choice_.options(
            {{"--song", "WORDS", "Only songs with these words in their title, artist, album or ids", &song_,
              "all"},
             {"--by", "KEYS",
              "Total the plays by song, station, hour, day or month, or by several: day,station", &by_},
             {"--gaps", "", "List the times that were not heard instead", &gaps_},
             {"--all", "", "Also list the unknown music, talk, silence and gaps between the plays", &all_},
             {"--format", "text|json|csv", "How to print them", &format_, "text"}}),
        {"earmark plays --log plays.db --station jazz",
         "earmark plays --log plays.db --from 2026-03-01 --to 2026-04-01 --tz Europe/Berlin --by "
         "station,song --format csv"},
        false};
  }

  Exit run(const Arguments& arguments) override {
    if (arguments.json && !format_.empty() && format_ != "json")
      fail(Error::Kind::input, "--json does not go with --format {}", format_);
    if (gaps_ && !by_.empty()) fail(Error::Kind::input, "--gaps does not go with --by");
    if (all_ && (gaps_ || !by_.empty() || !song_.empty()))
      fail(Error::Kind::input, "--all goes with none of --gaps, --by and --song");
    const LineFormat format = arguments.json || format_ == "json"
                                  ? LineFormat::json
                                  : (format_ == "csv" ? LineFormat::csv : LineFormat::text);
    const Grouping grouping = grouping_in(by_);
    LogQuery query = choice_.query("plays");
    query.song = song_;
    PlayLog log(choice_.path());
    if (format == LineFormat::csv)
      print(gaps_ ? gap_csv_header()
                  : (by_.empty() ? aired_csv_header() + (all_ ? ",kind" : "") : total_csv_header(grouping)));
    if (all_) {
      for (const AiredPassage& passage : timeline_of(log, query)) print_text(passage_line(passage, format));
    } else if (gaps_) {
      for (const Gap& gap : log.gaps(query)) print_text(gap_line(gap, format));
    } else if (!by_.empty()) {
      for (const Total& total : totals_of(log, query, grouping, choice_.zone()))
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
  LogChoice choice_;
  std::string song_;
  std::string by_;
  std::string format_;
  bool gaps_ = false;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> plays_command() { return std::make_unique<PlaysCommand>(); }

}  // namespace earmark
