#pragma once

#include <filesystem>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "earmark/audio.h"

namespace earmark {

struct FoundFile {
  std::filesystem::path path;
  std::string error;  ///< set for a folder that could not be read
};

/// Whether the name ends as sound and video files do, in any letter case.
bool has_audio_ending(const std::filesystem::path& path);

/// Whether all of it is there already, which is not so of a pipe or a station.
bool has_an_end(const Audio& audio);

/// Replaces each folder by the sound files in it, to any depth, sorted by name. Anything else is kept as
/// it was given. Links are followed, and no folder is entered twice for one operand. See Exclusions for what
/// is passed over.
std::vector<FoundFile> find_audio_files(std::span<const std::filesystem::path> operands,
                                        std::span<const std::string> exclude = {},
                                        const std::stop_token& stop = {});

}  // namespace earmark
