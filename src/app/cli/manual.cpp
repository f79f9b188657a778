#include "app/cli/manual.h"

#include <fmt/format.h>

#include "app/cli/console.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr std::string_view kPurpose = "names the song in a few seconds of sound, from music that you index";
constexpr std::string_view kExitStatus = "0 if done or matched, 1 if some clip had no match, 2 on an error.";

std::string joined(const std::string& name, const std::string& rest) {
  return rest.empty() ? name : name + " " + rest;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string roff(const std::string& text) {
  return "\\&" + replaced(replaced(text, "\\", "\\e"), "-", "\\-");
}

/// With its range and its default.
std::string explained(const Option& option) {
  std::string notes = option.least < option.most ? fmt::format("{} to {}", option.least, option.most) : "";
  if (!option.usual.empty()) notes += (notes.empty() ? "default: " : "; default: ") + option.usual;
  return notes.empty() ? option.help : fmt::format("{} ({})", option.help, notes);
}

/// `words` beside `label`, from the column `indent` up to the terminal's edge. A long label has its own line.
std::string wrapped(const std::string& label, size_t indent, std::string_view words) {
  std::string text = styled(Style::label, label);
  size_t column = label.size();
  for (bool first = true; !words.empty(); first = false) {
    const std::string_view word = words.substr(0, words.find(' '));
    words.remove_prefix(std::min(word.size() + 1, words.size()));
    if (first ? column > 0 && column + 2 > indent : column + 1 + word.size() > terminal_width()) {
      text += '\n';
      column = 0;
    }
    const size_t blanks = column < indent || column == 0 ? indent - column : 1;
    text.append(blanks, ' ').append(word);
    column += blanks + word.size();
  }
  return text + '\n';
}

/// A long list of choices goes with the words, where it can be wrapped.
std::string option_lines(const Option& option) {
  constexpr size_t kLongestValue = 30;
  const size_t indent = terminal_width() < 70 ? 6 : 26;
  if (option.value.size() <= kLongestValue)
    return wrapped("  " + joined(option.name, option.value), indent, explained(option));
  std::string choices = option.value;
  std::ranges::replace(choices, '|', ' ');
  return wrapped("  " + joined(option.name, "NAME"), indent, explained(option) + ". One of: " + choices);
}

std::string heading(const char* words) { return "\n" + styled(Style::name, words); }

}  // namespace

std::string overview(std::span<const Description> commands) {
  std::string text = wrapped("", 0, fmt::format("earmark {}.", kPurpose)) + heading("Usage:") +
                     " earmark COMMAND [OPTIONS] [OPERANDS]\n" + heading("Commands:") + "\n";
  for (const Description& command : commands) text += wrapped("  " + command.name, 14, command.summary);
  text +=
      heading("Examples:") +
      "\n  earmark index ~/Music\n  earmark identify clip.m4a\n  earmark evaluate --report accuracy.html\n\n";
  text += wrapped("", 0,
                  "`earmark COMMAND --help` lists a command's options. -V or --version shows the version.");
  text += wrapped("", 0, fmt::format("Exit status: {}", kExitStatus));
  text.pop_back();
  return text;
}

std::string help_for(const Description& command) {
  std::string text = wrapped("", 0, command.summary + ".") + heading("Usage:") +
                     fmt::format(" earmark {} {}\n", command.name, joined("[OPTIONS]", command.operands)) +
                     heading("Options:") + "\n";
  for (const Option& option : command.options) text += option_lines(option);
  text += heading("Examples:");
  for (const std::string& example : command.examples) text += "\n  " + example;
  return text;
}

std::string manual_page(std::span<const Description> commands) {
  std::string page = fmt::format(
      ".TH EARMARK 1 \"\" \"earmark {}\"\n.SH NAME\nearmark \\- {}\n.SH SYNOPSIS\n.B earmark\n.I COMMAND\n"
      ".RI [ OPTIONS \"] [\" OPERANDS ]\n.SH COMMANDS\n",
      version(), kPurpose);
  for (const Description& command : commands) {
    page += fmt::format(".SS {}\n{}.\n", roff(joined(command.name, command.operands)), roff(command.summary));
    for (const Option& option : command.options) {
      page +=
          fmt::format(".TP\n.B {}\n{}.\n", roff(joined(option.name, option.value)), roff(explained(option)));
    }
    page += ".PP\n.EX\n";
    for (const std::string& example : command.examples) page += roff(example) + "\n";
    page += ".EE\n";
  }
  return page + fmt::format(
                    ".SH EXIT STATUS\n{}\n.SH SEE ALSO\nThe manual, in share/doc/earmark under the "
                    "installation's prefix.",
                    kExitStatus);
}

std::string bash_completion(std::span<const Description> commands) {
  std::string names;
  std::string cases;
  for (const Description& command : commands) {
    names += command.name + " ";
    std::string options;
    for (const Option& option : command.options) options += option.name + " ";
    cases += fmt::format("    {}) words='{}--help' ;;\n", command.name, options);
  }
  return fmt::format(R"sh(_earmark() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words='{}--help --version'
  COMPREPLY=()
  if ((COMP_CWORD > 1)); then
    [[ $word == -* ]] || return 0
  fi
  ((COMP_CWORD == 1)) || case ${{COMP_WORDS[1]}} in
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _earmark earmark)sh",
                     names, cases);
}

std::string zsh_completion(std::span<const Description> commands) {
  const auto quoted = [](const std::string& text) { return "'" + replaced(text, "'", "'\\''") + "'"; };
  std::string names;
  std::string cases;
  for (const Description& command : commands) {
    names += "\n    " + quoted(command.name + ":" + command.summary);
    cases += fmt::format("  {}) _arguments", command.name);
    for (const Option& option : command.options) {
      const std::string value = option.value.empty() ? ""
                                                     : fmt::format(":{}:{}", ascii_lower(option.value),
                                                                   option.value == "FILE" ? "_files" : "");
      cases += " \\\n    " + quoted(fmt::format("{}[{}]{}", option.name, option.help, value));
    }
    cases += " '*:file:_files' ;;\n";
  }
  return fmt::format(R"sh(#compdef earmark
if ((CURRENT == 2)); then
  local -a choices=({})
  _describe command choices
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac)sh",
                     names, cases);
}

}  // namespace earmark
