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
            with_match_options(
                {{"--format", formats, "How to print the plays", &format_name_, "text"},
                 {"--all", "", "Also list the unknown music, talk and silence between the plays", &all_},
                 track_option(track_),
                 jobs_option(jobs_)},
                options_),
            {"earmark scan radio.flac", "earmark scan set.mp3 --format tracklist",
             "earmark scan day.mp3 --all --format csv > log.csv",
             "earmark scan queries --format pex > matches.csv",
             "arecord -f S16_LE -r 16000 -t au | earmark scan - --json"}};
  }

  Exit run(const Arguments& arguments) override {
    if (format_name_.empty()) format_name_ = arguments.json ? "json" : "text";
    if (arguments.json && format_name_ != "json")
      fail(Error::Kind::input, "--json does not go with --format {}", format_name_);
    if (const PlayFormat* const format = play_format(format_name_)) format_ = *format;
    if (all_ && format_.passage == nullptr && format_.timeline == nullptr && format_.name != "text")
      fail(Error::Kind::input, "--all does not go with --format {}, which holds only plays", format_.name);
    all_ |= format_.timeline != nullptr;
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
  std::string scan(const Library& library, const Audio& audio,
                   const std::function<void(const Passage&)>& report, const Control& control) const {
    if (all_) return library.timeline(audio, report, options_, control);
    return library.scan(
        audio,
        [&](const Play& play) {
          report({Passage::Kind::play, play.start, play.end, play});
        },
        options_, control);
  }

  /// Each play is printed as soon as it has ended.
  void scan_one(const Library& library, const std::filesystem::path& operand) {
    const Audio audio = audio_in(operand, track_);
    const std::string name = shown_name(operand);
    std::vector<Play> kept;
    std::vector<Passage> passages;
    const auto take = [&](const Passage& passage) {
      show(name, passage, false);
      if (format_.timeline != nullptr) passages.push_back(passage);
      if (format_.sheet != nullptr && passage.play && count_ <= format_.most_plays)
        kept.push_back(*passage.play);
    };
    try {
      if (const std::string warning = scan(library, audio, take, ProgressBar().control()); !warning.empty())
        warn(warning);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::cancelled) throw;
      // A pipe or a station has no end but a signal. A scan that stops short of a file's end has failed.
      if (has_an_end(audio)) fail(error.kind(), "{}: stopped before its end", name);
    }
    show_header();
    if (const std::string text = format_.timeline != nullptr ? format_.timeline(passages) : ""; !text.empty())
      print(text);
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
      std::vector<Passage> passages;
      Outcome<std::string> warning;
    };
    const ProgressBar bar;
    const Control control = bar.control();
    const auto scan_file = [&](size_t i) {
      Scanned scanned{{}, {std::nullopt, found[i].error}};
      const auto keep = [&](const Passage& passage) { scanned.passages.push_back(passage); };
      if (found[i].error.empty())
        scanned.warning = or_bad_input(
            [&] { return scan(library, audio_in(found[i].path, track_), keep, {control.stop}); });
      return scanned;
    };
    bool all_read = true;
    show_header();
    map_in_order(found.size(), static_cast<unsigned>(jobs_), scan_file,
                 [&](size_t i, const Scanned& scanned) {
                   for (const Passage& passage : scanned.passages)
                     show(shown_name(found[i].path), passage, true);
                   if (!scanned.warning.value) complain(scanned.warning.error);
                   if (!scanned.warning.value.value_or("").empty()) warn(*scanned.warning.value);
                   all_read &= scanned.warning.value.has_value();
                   control.on_progress(
                       {static_cast<double>(i + 1) / static_cast<double>(found.size()), i + 1, found.size()});
                 });
    return all_read;
  }

  void show_header() {
    if (!std::exchange(headed_, true) && !format_.header.empty())
      print(std::string(format_.header) + (all_ ? ",kind" : ""));
  }

  void show(const std::string& recording, const Passage& passage, bool one_of_many) {
    const std::optional<Play>& play = passage.play;
    count_ += play ? 1 : 0;
    show_header();
    if (all_ && format_.passage != nullptr) print(format_.passage(recording, passage));
    if (!all_ && play && format_.line != nullptr) print(format_.line(recording, *play));
    if (format_.name != "text") return;
    const std::string parts =
        play && play->parts.size() > 1 ? fmt::format("  in {} parts", play->parts.size()) : "";
    print(fmt::format("{}{:>7} – {:>7}  {}{}", one_of_many ? styled(Style::label, recording) + ": " : "",
                      clock_time(passage.start), clock_time(passage.end),
                      play ? styled_match(play->match) : styled(Style::faint, title_of(passage)), parts));
  }

  MatchOptions options_;
  std::string format_name_;
  PlayFormat format_{"text"};  ///< the terminal's own, which has colours
  int track_ = 0;
  int jobs_ = 0;
  size_t count_ = 0;
  bool all_ = false;
  bool headed_ = false;
};

}  // namespace

std::unique_ptr<Command> scan_command() { return std::make_unique<ScanCommand>(); }

}  // namespace earmark
