#include <map>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/examples.h"
#include "app/cli/files.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// So that nothing of the user's is overwritten.
void make_empty_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && !std::filesystem::is_empty(folder, error) && !error)
    fail(Error::Kind::input, "{}: the folder is not empty; give a new one", folder.string());
  if (error) fail(Error::Kind::input, "{}: {}", folder.string(), error.message());
  check_output(folder / "any", {});
}

/// A file of Audacity's labels for each recording, under its name.
void write_labels(const std::vector<Repeat>& repeats, const std::filesystem::path& folder) {
  std::map<std::filesystem::path, std::multimap<double, std::string>> by_file;
  for (const Repeat& repeat : repeats) {
    for (const Repeat::Place& place : repeat.places)
      by_file[place.path].emplace(
          place.start, fmt::format("{:.6f}\t{:.6f}\trepeat-{}\n", place.start, place.end, repeat.id));
  }
  for (const auto& [path, labels] : by_file) {
    std::filesystem::path file = folder / (path.stem().native() + ".txt");
    for (int copy = 2; std::filesystem::exists(file); ++copy)
      file = folder / fmt::format("{}-{}.txt", path.stem().native(), copy);
    std::string text;
    for (const auto& [start, line] : labels) text += line;
    write_file(file, text);
  }
}

class RepeatsCommand final : public Command {
 public:
  Description describe() override {
    return {"repeats",
            "RECORDING|FOLDER...",
            1,
            kAnyNumber,
            "Find every stretch that occurs more than once; it needs no library",
            {{"--min-length", "SECONDS", "Leave out shorter ones", &options_.min_length, "3",
              RepeatOptions::kLeastLength, 86400},
             {"--labels", "DIR", "Write each recording's labels for Audacity to this new folder", &labels_},
             {"--examples", "DIR", "Cut out one example of each, to this new folder", &examples_},
             track_option(options_.track),
             jobs_option(jobs_)},
            {"earmark repeats episodes", "earmark repeats episodes --min-length 10 --examples adverts"},
            false};
  }

  Exit run(const Arguments& arguments) override {
    options_.jobs = static_cast<unsigned>(jobs_);
    for (const std::string& folder : {labels_, examples_}) {
      if (!folder.empty()) make_empty_folder(folder);
    }
    const Repeats found = find_repeats(arguments.operands, options_, ProgressBar().control());
    if (found.seconds == 0 && found.errors.empty())
      fail(Error::Kind::input, "{}: no sound files are in it", arguments.operands.front().string());
    std::ranges::for_each(found.errors, complain);
    std::ranges::for_each(found.warnings, warn);
    for (const Repeat& repeat : found.items) arguments.json ? print(repeat_json(repeat)) : show(repeat);
    if (found.items.empty() && !arguments.json)
      note(fmt::format("Nothing repeats in {} of sound.", clock_time(found.seconds)));
    if (!labels_.empty()) write_labels(found.items, labels_);
    if (!examples_.empty()) write_examples(found.items, examples_, options_.track, ProgressBar().control());
    if (!found.errors.empty()) return Exit::error;
    return found.items.empty() ? Exit::no_match : Exit::done;
  }

 private:
  static void show(const Repeat& repeat) {
    print(fmt::format("{}: {:.1f} s, {}", styled(Style::name, fmt::format("repeat-{}", repeat.id)),
                      repeat.duration, counted(std::ssize(repeat.places), "time")));
    for (const Repeat::Place& place : repeat.places)
      print(fmt::format("{:>9} – {:>7}  {}", clock_time(place.start), clock_time(place.end),
                        styled(Style::faint, place.path.native())));
  }

  RepeatOptions options_;
  std::string labels_;
  std::string examples_;
  int jobs_ = 0;
};

}  // namespace

std::unique_ptr<Command> repeats_command() { return std::make_unique<RepeatsCommand>(); }

}  // namespace earmark
