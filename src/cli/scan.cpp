#include "cli/command.h"
#include "cli/console.h"
#include "recognise/scanner.h"
#include "report/json.h"
#include "report/play_lists.h"
#include "report/words.h"
#include "support/fail.h"
#include "support/text.h"

namespace earmark {
namespace {

class ScanCommand final : public Command {
 public:
  Description describe() override {
    return {"scan",
            "RECORDING|-",
            1,
            1,
            "List every play inside a long recording or an endless pipe",
            {{"--format", "FORMAT", "One of text, json, csv, cue and audacity (default: text)", &format_},
             confidence_option(options_),
             max_change_option(options_),
             exact_speed_option(options_)},
            {"earmark scan radio.flac", "earmark scan set.mp3 --format cue > set.cue",
             "arecord -f cd | earmark scan - --json"}};
  }

  Exit run(const Arguments& arguments) override {
    if (format_.empty()) format_ = arguments.json ? "json" : "text";
    if (arguments.json && format_ != "json")
      fail(Error::Kind::input, "--json does not go with --format {}", format_);
    if (std::ranges::count(std::array{"text", "json", "csv", "cue", "audacity"}, format_) == 0) {
      fail(Error::Kind::input, "--format is text, json, csv, cue or audacity, not \"{}\"", format_);
    }
    Collection collection(arguments.library);
    const std::filesystem::path& name = arguments.operands.front();
    AudioReader recording(open_operand(name), kSampleRate);
    if (format_ == "csv") print(csv_header());
    Scanner scanner(collection, options_, [&](const Play& play) { show(name, play); });
    const std::atomic<bool>& stopped = catch_stop_signals();  // the play under way is still reported
    double shown = 0;
    for (auto samples = recording.read(); !samples.empty() && !stopped; samples = recording.read()) {
      scanner.push(samples);
      if (recording.seconds() >= shown + 10)
        show_status(clock_time(shown = recording.seconds()) + " scanned");
    }
    scanner.finish();
    show_status("");
    if (!recording.warning().empty()) warn(recording.warning());
    if (format_ == "cue") print(cue_sheet(name, cue_plays_));
    if (format_ == "cue" && count_ > kMostCueTracks) {
      fail(Error::Kind::limit, "a cue sheet holds {} tracks, and there were {} plays; use --format csv",
           kMostCueTracks, count_);
    }
    if (count_ == 0 && format_ == "text")
      note(fmt::format("{}: none of the library's songs is played", recording.name()));
    return count_ > 0 ? Exit::done : Exit::no_match;
  }

 private:
  void show(const std::filesystem::path& recording, const Play& play) {
    ++count_;
    if (format_ == "json") print(play_json(recording, play));
    if (format_ == "csv") print(csv_row(play));
    if (format_ == "audacity") print(audacity_label(play));
    if (format_ == "cue" && count_ <= kMostCueTracks) cue_plays_.push_back(play);
    if (format_ == "text") {
      print_text(fmt::format("{:>7} – {:>7}  {}", clock_time(play.start + 0.5), clock_time(play.end + 0.5),
                             earmark::describe(play.match)));
    }
  }

  MatchOptions options_;
  std::string format_;
  size_t count_ = 0;
  std::vector<Play> cue_plays_;
};

}  // namespace

std::unique_ptr<Command> scan_command() { return std::make_unique<ScanCommand>(); }

}  // namespace earmark
