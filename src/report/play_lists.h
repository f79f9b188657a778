#pragma once

// Plays in the formats of other programs.

#include <span>
#include <string>

#include "earmark/types.h"

namespace earmark {

constexpr size_t kMostCueTracks = 99;

/// Each of these is one line, without its ending.
std::string csv_header();
std::string csv_row(const Play& play);
std::string audacity_label(const Play& play);

/// A cue sheet for the file `recording`, with the first kMostCueTracks plays.
std::string cue_sheet(const std::filesystem::path& recording, std::vector<Play> plays);

}  // namespace earmark
