#pragma once

// The commands' descriptions in the forms that people and shells read.

#include <span>

#include "app/cli/command.h"

namespace earmark {

std::string overview(std::span<const Description> commands);
std::string help_for(const Description& command);
std::string manual_page(std::span<const Description> commands);
std::string bash_completion(std::span<const Description> commands);
std::string zsh_completion(std::span<const Description> commands);

}  // namespace earmark
