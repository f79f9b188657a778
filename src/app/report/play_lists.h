#pragma once

// Plays in the formats of other programs.

#include <span>
#include <string>

#include "earmark/types.h"

namespace earmark {

/// Any text, quoted. It cannot become a formula.
std::string csv_cell(std::string_view text);
/// The cells album, isrc, musicbrainz_id and reference.
std::string csv_identifiers(const Song& song);

/// A value of `scan --format`. It has a `line`, a `sheet` or a `timeline`, none with a final line ending.
struct PlayFormat {
  std::string_view name;
  std::string_view header = {};
  /// Printed as soon as the play has ended.
  std::string (*line)(const std::filesystem::path& recording, const Play& play) = nullptr;
  /// Printed at the end, for a recording that is a file.
  std::string (*sheet)(const std::filesystem::path& recording, std::vector<Play> plays) = nullptr;
  size_t most_plays = SIZE_MAX;  ///< in a sheet
  bool one_recording = false;    ///< it has no place for a recording's name
  /// In place of `line`, for --all. It adds the column `kind`.
  std::string (*passage)(const std::filesystem::path& recording, const Passage& passage) = nullptr;
  /// Printed at the end, with or without --all.
  std::string (*timeline)(std::span<const Passage> passages) = nullptr;
};

std::span<const PlayFormat> play_formats();
/// Null if there is none of that name.
const PlayFormat* play_format(std::string_view name);

}  // namespace earmark
