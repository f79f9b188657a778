#pragma once

#include <filesystem>
#include <string>

#include "audio/decoder.h"

namespace earmark {

/// A file's title and artist, as UTF-8. They come from its tags, else from what its decoder found, else
/// from a name such as "03 - Artist - Title.mp3".
Tags read_tags(const std::filesystem::path& path, const Tags& from_decoder);

/// The bytes of the picture in a file's tags, else of a cover beside it. Empty if there is neither.
std::string read_cover(const std::filesystem::path& path);

}  // namespace earmark
