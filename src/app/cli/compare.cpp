#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/support/module.h"
#include "library/support/text.h"

namespace earmark {
namespace {

std::string label_of(const std::filesystem::path& operand) {
  return printable(std::filesystem::path(shown_name(operand)).filename().native());
}

class CompareCommand final : public Command {
 public:
  Description describe() override {
    return {"compare",
            "A|URL B|URL",
            2,
            2,
            "List every stretch of sound that two files share; it needs no library",
            with_match_options(
                {{"--plot", "FILE", "Draw the stretches, as .png or .svg", &plot_}, track_option(track_)},
                options_),
            {"earmark compare jingle.wav radio.flac", "earmark compare camera1.mp4 camera2.mp4 --json"},
            false};
  }

  Exit run(const Arguments& arguments) override {
    const std::filesystem::path& a = arguments.operands[0];
    const std::filesystem::path& b = arguments.operands[1];
    if (a == "-" && b == "-") fail(Error::Kind::input, "standard input can be read only once");
    const PlotFormat format = plot_format(plot_);
    if (!plot_.empty()) check_output(plot_, arguments.operands);
    const Comparison comparison =
        compare(audio_in(a, track_), audio_in(b, track_), options_, ProgressBar().control());
    for (const std::string& warning : comparison.warnings) warn(warning);
    for (const SharedStretch& each : comparison.stretches) {
      print(arguments.json
                ? stretch_json(each)
                : fmt::format(
                      "A {:>7} – {:>7}   B {:>7} – {:>7}   {}, {}{}", clock_time(each.a_start),
                      clock_time(each.a_end), clock_time(each.b_start), clock_time(each.b_end),
                      styled(Style::name, fmt::format("B − A = {:+.3f} s", each.b_start - each.a_start)),
                      confidence_of(each.confidence), changes_of(each.tempo, each.pitch)));
    }
    if (comparison.stretches.empty() && !arguments.json)
      note(fmt::format("{} and {} share no sound", shown_name(a), shown_name(b)));
    if (!plot_.empty()) {
      std::string picture;
      module_function<DrawComparison>("plot", "earmark_draw_comparison")(comparison, label_of(a), label_of(b),
                                                                         format, picture);
      write_file(plot_, picture);
    }
    return comparison.stretches.empty() ? Exit::no_match : Exit::done;
  }

 private:
  MatchOptions options_;
  std::string plot_;
  int track_ = 0;
};

}  // namespace

std::unique_ptr<Command> compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace earmark
