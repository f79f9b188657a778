#include <algorithm>
#include <csignal>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/heap.h"
#include "app/cli/manual.h"
#include "app/cli/parser.h"
#include "app/cli/signals.h"
#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {
namespace {

std::filesystem::path default_library() {
  const auto variable = [](const char* name) {
    return std::filesystem::path(std::getenv(name) != nullptr ? std::getenv(name) : "");
  };
  if (is_web_address(variable("EARMARK_DB").native()))
    fail(Error::Kind::input, "$EARMARK_DB is a web address; name a file, or postgresql://…");
  if (!variable("EARMARK_DB").empty()) return variable("EARMARK_DB");
  if (variable("XDG_DATA_HOME").is_absolute()) return variable("XDG_DATA_HOME") / "earmark/library.db";
  if (variable("HOME").empty())
    fail(Error::Kind::input, "$HOME is not set, so name a library with --db FILE");
  return variable("HOME") / ".local/share/earmark/library.db";
}

/// Removes the command's name from `words`. The common options may stand before it.
std::string take_command_name(std::vector<std::string>& words) {
  for (size_t i = 0; i < words.size(); i += words[i] == "--db" || words[i] == "--color" ? 2 : 1) {
    if (words[i].starts_with('-')) continue;
    std::string name = words[i];
    words.erase(words.begin() + static_cast<ptrdiff_t>(i));
    return name;
  }
  return "";
}

[[noreturn]] void refuse_command(const std::string& name, const std::vector<Description>& descriptions) {
  std::vector<std::string_view> names(descriptions.size());
  std::ranges::transform(descriptions, names.begin(), &Description::name);
  const std::string_view meant = nearest_word(name, names);
  fail(Error::Kind::input, "no command \"{}\"; {}", library_name(name),
       meant.empty() ? "see `earmark --help`" : fmt::format("did you mean {}?", meant));
}

/// For help, whose other words are not parsed.
std::string colour_in(const std::vector<std::string>& words) {
  std::string choice = "auto";
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "--color" && i + 1 < words.size()) choice = words[i + 1];
    if (words[i].starts_with("--color=")) choice = words[i].substr(words[i].find('=') + 1);
  }
  return choice;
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
  std::string colour = "auto";
  bool quiet = false;
  std::vector<std::unique_ptr<Command>> commands;
  std::vector<Description> descriptions;
  for (const auto make : kCommands) {
    descriptions.push_back(commands.emplace_back(make())->describe());
    auto& options = descriptions.back().options;
    if (descriptions.back().uses_library) {
      options.push_back({"--db", "FILE", "The library, or a postgresql:// address", &library,
                         "$EARMARK_DB, else earmark/library.db in $XDG_DATA_HOME"});
    }
    options.push_back({"--json", "", "Print JSON Lines", &arguments.json});
    options.push_back({"--color", "auto|always|never",
                       "With auto, only on a terminal, and not if $NO_COLOR is set", &colour, "auto"});
    options.push_back({"--quiet", "", "Print only errors; the exit status tells the rest. Also -q", &quiet});
  }
  const auto given = [&](const char* flag) {
    return std::ranges::find(words, flag) < std::ranges::find(words, "--");
  };
  std::string name = take_command_name(words);
  const bool help = name == "help" || given("--help") || given("-h");
  if (name == "help") name = take_command_name(words);
  const auto description = std::ranges::find(descriptions, name, &Description::name);
  if (description == descriptions.end() && !name.empty()) refuse_command(name, descriptions);

  if (help || given("--version") || given("-V")) {
    set_up_console(colour_in(words), false);
    print(help ? (name.empty() ? overview(descriptions) : help_for(*description))
               : fmt::format("earmark {}", version()));
    return Exit::done;
  }
  if (name.empty()) return run_without_command(descriptions, words.empty() ? "" : words.front());
  arguments.operands = parse(*description, words);
  set_up_console(colour, quiet);
  if (description->uses_library)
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
    earmark::end_by_signal(error.what());
    earmark::complain(error.what());
    return static_cast<int>(earmark::Exit::error);
  }
}
