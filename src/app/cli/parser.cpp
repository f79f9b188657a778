#include "app/cli/parser.h"

#include <CLI/CLI.hpp>

#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {
namespace {

template <class Value>
void check_value(CLI::Option* declared, const Option& option) {
  declared->take_last()->check([&option](const std::string& text) -> std::string {
    if constexpr (std::is_arithmetic_v<Value>) {
      Value value{};
      if (text.empty() || !CLI::detail::lexical_cast(text, value) ||
          !(value >= option.least && value <= option.most)) {
        return fmt::format("\"{}\" is not a {}number from {} to {}", text,
                           std::is_integral_v<Value> ? "whole " : "", option.least, option.most);
      }
    }
    if (option.value.find('|') != std::string::npos &&
        (text.find('|') != std::string::npos ||
         ('|' + option.value + '|').find('|' + text + '|') == std::string::npos))
      return fmt::format("\"{}\" is not one of {}", text, option.value);
    if (option.value == "FILE" && is_web_address(text))
      return without_secrets(text) + " is an address, and not a file";
    return text.empty() ? "the " + option.value + " is empty" : "";
  });
}

template <class Value>
void declare(CLI::App& app, const Option& option, Value* target) {
  if constexpr (std::is_same_v<Value, bool>) {
    app.add_flag(option.name == "--quiet" ? "-q,--quiet" : option.name, *target);
  } else if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    app.add_option(option.name, *target)->allow_extra_args(false);
  } else {
    check_value<Value>(app.add_option(option.name, *target), option);
  }
}

void declare(CLI::App& app, const Option& option, Percent target) {
  const auto take = [target](const double& percent) { *target.share = percent / 100; };
  check_value<double>(app.add_option_function<double>(option.name, take), option);
}

std::string unknown_option(const std::string& word, const Description& description) {
  std::vector<std::string_view> names;
  for (const Option& option : description.options) names.emplace_back(option.name);
  const std::string typed = (word.starts_with("--") ? "" : "-") + word.substr(0, word.find('='));
  const std::string_view meant = nearest_word(typed, names);
  return fmt::format(
      "no option {} ({})", word,
      meant.empty() ? "a file of that name goes after --" : fmt::format("did you mean {}?", meant));
}

}  // namespace

std::vector<std::filesystem::path> parse(const Description& description, std::span<const std::string> words) {
  const auto refuse = [&](std::string_view why) {
    fail(Error::Kind::input, "{}; see `earmark {} --help`", why, description.name);
  };
  // Operands are taken as extras: as positionals, CLI11 would split a name such as "[live, 1999]" into a
  // list.
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Option& option : description.options) {
    std::visit([&](auto target) { declare(app, option, target); }, option.target);
  }
  const auto options_end = std::ranges::find(words, "--");
  try {
    app.parse(std::vector<std::string>(std::make_reverse_iterator(options_end), words.rend()));
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }
  std::vector<std::filesystem::path> operands;
  for (const std::string& word : app.remaining()) {
    if (word.starts_with('-') && word != "-") refuse(unknown_option(word, description));
    operands.emplace_back(word);
  }
  if (options_end != words.end()) operands.insert(operands.end(), options_end + 1, words.end());
  if (operands.size() < description.least_operands)
    refuse(fmt::format("{} needs {}", description.name, description.operands));
  if (operands.size() > description.most_operands)
    refuse(fmt::format("\"{}\" is one word too many", library_name(operands.back())));
  // Taken for a path, an address would be echoed with its secrets.
  const auto address =
      std::ranges::find_if(operands, [](const auto& each) { return is_web_address(each.native()); });
  if (address != operands.end() && description.operands.find("URL") == std::string::npos)
    refuse(fmt::format("{} is an address, which {} does not take", without_secrets(address->native()),
                       description.name));
  return operands;
}

}  // namespace earmark
