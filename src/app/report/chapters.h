#pragma once

// A recording's whole timeline, for people and players. None has a final line ending.

#include <span>
#include <string>

#include "earmark/types.h"

namespace earmark {

/// As DJs post it: "12:04 Artist - Title", with "ID" for unknown music.
std::string tracklist(std::span<const Passage> passages);
/// FFmpeg's metadata file.
std::string ffmpeg_chapters(std::span<const Passage> passages);
/// The JSON chapters of the podcast namespace, version 1.2.0.
std::string podcast_chapters(std::span<const Passage> passages);

}  // namespace earmark
