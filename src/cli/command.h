#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "earmark/types.h"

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
  std::string value;  ///< its name in the help; FILE also completes file names
  std::string help;
  Target target;
  double least = 0;  ///< for numbers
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

inline Option jobs_option(int& jobs) {
  return {"--jobs", "N", "Work on N files at once (default: one a core)", &jobs, 1, 256};
}

inline Option confidence_option(MatchOptions& match) {
  return {"--min-confidence",    "P", "Name a song only at this confidence, from 0 to 1 (default: 0.75)",
          &match.min_confidence, 0,   1};
}

inline Option exact_speed_option(MatchOptions& match) {
  return {"--exact-speed", "", "Do not search other speeds, tempos and pitches", &match.exact_speed};
}

inline Option max_change_option(MatchOptions& match) {
  return {"--max-change",
          "PERCENT",
          "Search speed, tempo and pitch this far either way, from 0 to 30 (default: 30)",
          Percent{&match.max_change},
          0,
          100 * kWidestChange};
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

}  // namespace earmark
