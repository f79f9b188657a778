#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/report/json.h"
#include "app/report/play_lists.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/audio/audio_files.h"
#include "library/support/parallel.h"
#include "library/support/text.h"

namespace earmark {
namespace {

class ScanCommand final : public Command {
 public:
  Description describe() override {
    std::string formats = "text";
    for (const PlayFormat& format : play_formats()) formats.append("|").append(format.name);
    return {"scan",
            "RECORDING|FOLDER|URL|-...",
            1,
            kAnyNumber,
            "List every play inside long recordings, a stream or an endless pipe",
            with_match_options({{"--format", formats, "How to print the plays", &format_name_, "text"},
                                track_option(track_),
                                jobs_option(jobs_)},
                               options_),
            {"earmark scan radio.flac", "earmark scan set.mp3 --format cue > set.cue",
             "earmark scan queries --format pex > matches.csv",
             "arecord -f S16_LE -r 16000 -t au | earmark scan - --json"}};
  }

  Exit run(const Arguments& arguments) override {
    if (format_name_.empty()) format_name_ = arguments.json ? "json" : "text";
    if (arguments.json && format_name_ != "json")
      fail(Error::Kind::input, "--json does not go with --format {}", format_name_);
    if (const PlayFormat* const format = play_format(format_name_)) format_ = *format;
    const Library library = Library::open(arguments.library);
    const std::vector<FoundFile> found = find_audio_files(arguments.operands);
    if (found.empty())
      fail(Error::Kind::input, "{}: no sound files are in it", arguments.operands.front().string());
    if (found.size() == 1 && found.front().error.empty()) {
      scan_one(library, found.front().path);
    } else {
      if (format_.one_recording)
        fail(Error::Kind::input, "--format {} is for one recording, and {} were given", format_.name,
             found.size());
      if (std::ranges::count(arguments.operands, "-") > 1)
        fail(Error::Kind::input, "standard input can be read only once");
      if (!scan_many(library, found)) return Exit::error;
    }
    return count_ > 0 ? Exit::done : Exit::no_match;
  }

 private:
  /// Each play is printed as soon as it has ended.
  void scan_one(const Library& library, const std::filesystem::path& operand) {
    const Audio audio = audio_in(operand, track_);
    const std::string name = shown_name(operand);
    std::vector<Play> kept;
    const auto take = [&](const Play& play) {
      show(name, play, false);
      if (format_.sheet != nullptr && count_ <= format_.most_plays) kept.push_back(play);
    };
    try {
      if (const std::string warning = library.scan(audio, take, options_, ProgressBar().control());
          !warning.empty())
        warn(warning);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::cancelled) throw;
      // A pipe or a station has no end but a signal. A scan that stops short of a file's end has failed.
      if (has_an_end(audio)) fail(error.kind(), "{}: stopped before its end", name);
    }
    show_header();
    if (format_.sheet != nullptr) {
      const bool named = audio.kind == Audio::Kind::file && has_an_end(audio);
      if (!named)
        warn(fmt::format("a {} sheet must name a file, so this one names recording.wav", format_.name));
      print(format_.sheet(named ? operand : "recording.wav", kept));
    }
    if (count_ > format_.most_plays)
      fail(Error::Kind::limit, "a {} sheet holds {} tracks, and there were {} plays; use --format csv",
           format_.name, format_.most_plays, count_);
    if (count_ == 0 && format_.name == "text")
      note(fmt::format("{}: none of the library's songs is played", operand == "-" ? audio.name : name));
  }

  /// Returns whether all could be read.
  bool scan_many(const Library& library, const std::vector<FoundFile>& found) {
    struct Scanned {
      std::vector<Play> plays;
      Outcome<std::string> warning;
    };
    const ProgressBar bar;
    const Control control = bar.control();
    const auto scan = [&](size_t i) {
      Scanned scanned{{}, {std::nullopt, found[i].error}};
      const auto keep = [&](const Play& play) { scanned.plays.push_back(play); };
      if (found[i].error.empty())
        scanned.warning = or_bad_input(
            [&] { return library.scan(audio_in(found[i].path, track_), keep, options_, {control.stop}); });
      return scanned;
    };
    bool all_read = true;
    show_header();
    map_in_order(found.size(), static_cast<unsigned>(jobs_), scan, [&](size_t i, const Scanned& scanned) {
      for (const Play& play : scanned.plays) show(shown_name(found[i].path), play, true);
      if (!scanned.warning.value) complain(scanned.warning.error);
      if (!scanned.warning.value.value_or("").empty()) warn(*scanned.warning.value);
      all_read &= scanned.warning.value.has_value();
      control.on_progress(
          {static_cast<double>(i + 1) / static_cast<double>(found.size()), i + 1, found.size()});
    });
    return all_read;
  }

  void show_header() {
    if (!std::exchange(headed_, true) && !format_.header.empty()) print(format_.header);
  }

  void show(const std::string& recording, const Play& play, bool one_of_many) {
    ++count_;
    show_header();
    if (format_.line != nullptr) print(format_.line(recording, play));
    if (format_.name == "text") {
      print(fmt::format("{}{:>7} – {:>7}  {}", one_of_many ? styled(Style::label, recording) + ": " : "",
                        clock_time(play.start), clock_time(play.end), styled_match(play.match)));
    }
  }

  MatchOptions options_;
  std::string format_name_;
  PlayFormat format_{"text"};  ///< the terminal's own, which has colours
  int track_ = 0;
  int jobs_ = 0;
  size_t count_ = 0;
  bool headed_ = false;
};

}  // namespace

std::unique_ptr<Command> scan_command() { return std::make_unique<ScanCommand>(); }

}  // namespace earmark
