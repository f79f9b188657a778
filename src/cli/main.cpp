#include <algorithm>
#include <csignal>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/heap.h"
#include "cli/manual.h"
#include "cli/parser.h"
#include "earmark/earmark.h"
#include "support/fail.h"

namespace earmark {
namespace {

std::filesystem::path default_library() {
  const auto variable = [](const char* name) {
    return std::filesystem::path(std::getenv(name) != nullptr ? std::getenv(name) : "");
  };
  if (!variable("EARMARK_DB").empty()) return variable("EARMARK_DB");
  if (variable("XDG_DATA_HOME").is_absolute()) return variable("XDG_DATA_HOME") / "earmark/library.db";
  if (variable("HOME").empty())
    fail(Error::Kind::input, "$HOME is not set, so name a library with --db FILE");
  return variable("HOME") / ".local/share/earmark/library.db";
}

/// Removes the command's name from `words`. The common options may stand before it.
std::string take_command_name(std::vector<std::string>& words) {
  for (size_t i = 0; i < words.size(); i += words[i] == "--db" ? 2 : 1) {
    if (words[i].starts_with('-')) continue;
    std::string name = words[i];
    words.erase(words.begin() + static_cast<ptrdiff_t>(i));
    return name;
  }
  return "";
}

/// `--generate` is for the build, which installs what it prints.
Exit run_without_command(const std::vector<Description>& descriptions, const std::string& word) {
  if (word == "--generate=man") {
    print(manual_page(descriptions));
  } else if (word == "--generate=bash") {
    print(bash_completion(descriptions));
  } else if (word == "--generate=zsh") {
    print(zsh_completion(descriptions));
  } else {
    std::fprintf(stderr, "%s\n", overview(descriptions).c_str());
    return Exit::error;
  }
  return Exit::done;
}

Exit run(std::vector<std::string> words) {
  Arguments arguments;
  std::string library;
  std::vector<std::unique_ptr<Command>> commands;
  std::vector<Description> descriptions;
  for (const auto make :
       {index_command, identify_command, evaluate_command, scan_command, listen_command, serve_command,
        duplicates_command, list_command, remove_command, stats_command, check_command, merge_command}) {
    descriptions.push_back(commands.emplace_back(make())->describe());
    auto& options = descriptions.back().options;
    options.push_back({"--db", "FILE",
                       "The library (default: $EARMARK_DB, else earmark/library.db in $XDG_DATA_HOME)",
                       &library});
    options.push_back({"--json", "", "Print JSON Lines", &arguments.json});
  }
  const auto given = [&](const char* flag) {
    return std::ranges::find(words, flag) < std::ranges::find(words, "--");
  };
  std::string name = take_command_name(words);
  const bool help = name == "help" || given("--help") || given("-h");
  if (name == "help") name = take_command_name(words);
  const auto description = std::ranges::find(descriptions, name, &Description::name);
  if (description == descriptions.end() && !name.empty())
    fail(Error::Kind::input, "no command \"{}\"; see `earmark --help`", name);

  if (help || given("--version")) {
    print(help ? (name.empty() ? overview(descriptions) : help_for(*description))
               : fmt::format("earmark {}", version()));
    return Exit::done;
  }
  if (name.empty()) return run_without_command(descriptions, words.empty() ? "" : words.front());
  arguments.operands = parse(*description, words);
  arguments.library = library.empty() ? default_library() : std::filesystem::path(library);
  return commands[static_cast<size_t>(description - descriptions.begin())]->run(arguments);
}

}  // namespace
}  // namespace earmark

int main(int count, char** words) {
  earmark::tune_heap();
  std::signal(SIGXFSZ, SIG_IGN);  // a file at its size limit then fails like a full disk
  try {
    return static_cast<int>(earmark::run({words + 1, words + count}));
  } catch (const std::exception& error) {
    earmark::warn(error.what());
    return static_cast<int>(earmark::Exit::error);
  }
}
