#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "earmark/cluster.h"

namespace earmark {

/// As in grep. A worse status is a larger one.
enum class Exit { done = 0, no_match = 1, error = 2 };

/// A share that people give as a percentage.
struct Percent {
  double* share;
};

struct Option {
  /// Where the value goes. A bool is a flag.
  using Target = std::variant<bool*, int*, double*, Percent, std::string*, std::vector<std::string>*>;

  std::string name;
  /// Its name in the help. FILE also completes file names, and a|b lists all that it may be.
  std::string value;
  std::string help;
  Target target;
  std::string usual = {};  ///< its default, in words
  double least = 0;        ///< for numbers
  double most = 0;
};

/// What the parser, the help, the manual page and the completions are all made from.
struct Description {
  std::string name;
  std::string operands;
  size_t least_operands = 0;
  size_t most_operands = 0;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;
  bool uses_library = true;
};

/// What every command is given.
struct Arguments {
  std::vector<std::filesystem::path> operands;
  std::filesystem::path library;
  bool json = false;
};

class Command {
 public:
  Command() = default;
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  /// The options point into this command.
  virtual Description describe() = 0;
  virtual Exit run(const Arguments& arguments) = 0;
};

constexpr size_t kAnyNumber = SIZE_MAX;

/// Empty if it is not set. Secrets come this way, as other users can read a command line.
inline std::string from_environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

inline Option jobs_option(int& jobs, const char* help = "Work on N files at once") {
  return {"--jobs", "N", help, &jobs, "one a core", 1, 256};
}

inline Option track_option(int& track) {
  return {"--track", "N", "Read this audio track of a video", &track, "its own default", 1, 1000};
}

inline Option near_option(std::string& near) {
  return {"--near", "TIME",
          "Where a song repeats the sound, give the offset nearest to this, such as 73.5 or 1:13", &near};
}

inline Option dry_run_option(bool& dry_run) {
  return {"--dry-run", "", "Say what would change, and change nothing", &dry_run};
}

/// `others`, and then those of every command that searches.
inline std::vector<Option> with_match_options(std::vector<Option> others, MatchOptions& match) {
  others.push_back(
      {"--min-confidence", "P", "Take a match only at this confidence", &match.min_confidence, "0.75", 0, 1});
  others.push_back({"--max-change", "PERCENT",
                    "Search speed, tempo and pitch this far either way, and never below half",
                    Percent{&match.max_change}, "100", 0, 100 * kWidestChange});
  others.push_back(
      {"--exact-speed", "", "Do not search other speeds, tempos and pitches", &match.exact_speed});
  return others;
}

std::unique_ptr<Command> index_command();
std::unique_ptr<Command> identify_command();
std::unique_ptr<Command> evaluate_command();
std::unique_ptr<Command> scan_command();
std::unique_ptr<Command> listen_command();
std::unique_ptr<Command> serve_command();
std::unique_ptr<Command> duplicates_command();
std::unique_ptr<Command> list_command();
std::unique_ptr<Command> remove_command();
std::unique_ptr<Command> stats_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> merge_command();
std::unique_ptr<Command> relocate_command();
std::unique_ptr<Command> backup_command();
std::unique_ptr<Command> restore_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> repeats_command();
std::unique_ptr<Command> monitor_command();
std::unique_ptr<Command> plays_command();
std::unique_ptr<Command> rescan_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> site_command();
std::unique_ptr<Command> work_command();
std::unique_ptr<Command> cluster_command();

/// In the order of the help.
inline constexpr std::array kCommands{
    index_command,    identify_command,   scan_command,   listen_command,  compare_command, repeats_command,
    monitor_command,  plays_command,      rescan_command, serve_command,   site_command,    export_command,
    evaluate_command, duplicates_command, list_command,   stats_command,   remove_command,  relocate_command,
    merge_command,    check_command,      backup_command, restore_command, cluster_command, work_command};

}  // namespace earmark
