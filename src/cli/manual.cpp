#include "cli/manual.h"

#include <fmt/core.h>

#include "earmark/earmark.h"
#include "support/text.h"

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

}  // namespace

std::string overview(std::span<const Description> commands) {
  std::string text =
      fmt::format("earmark {}.\n\nUsage: earmark COMMAND [OPTIONS] [OPERANDS]\n\nCommands:\n", kPurpose);
  for (const Description& command : commands)
    text += fmt::format("  {:12}{}\n", command.name, command.summary);
  return text + fmt::format(R"(
Examples:
  earmark index ~/Music
  earmark identify clip.m4a
  earmark evaluate --report accuracy.html

Every command takes --db FILE, --json and --help. --version shows the version.
Exit status: {})",
                            kExitStatus);
}

std::string help_for(const Description& command) {
  std::string text = fmt::format("{}.\n\nUsage: earmark {} {}\n\nOptions:\n", command.summary, command.name,
                                 joined("[OPTIONS]", command.operands));
  for (const Option& option : command.options)
    text += fmt::format("  {:24}{}\n", joined(option.name, option.value), option.help);
  text += "\nExamples:";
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
      page += fmt::format(".TP\n.B {}\n{}.\n", roff(joined(option.name, option.value)), roff(option.help));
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
