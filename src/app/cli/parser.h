#pragma once

#include <span>

#include "app/cli/command.h"

namespace earmark {

/// Stores the options in their targets, and returns the operands. Throws if the words do not fit.
std::vector<std::filesystem::path> parse(const Description& description, std::span<const std::string> words);

}  // namespace earmark
