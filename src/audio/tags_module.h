#pragma once

// The entries of the tags module. Each leaves its last argument alone if the file holds no such thing.

#include <filesystem>
#include <string>

#include "audio/decoder.h"
#include "earmark/error.h"

namespace earmark {

using EmbeddedTags = void(const std::filesystem::path& path, Tags& tags);
using EmbeddedCover = void(const std::filesystem::path& path, std::string& bytes);

}  // namespace earmark
