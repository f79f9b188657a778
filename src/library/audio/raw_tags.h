#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "library/support/text.h"

namespace earmark {

/// Tags as a file holds them.
struct RawTags {
  enum Field { title, artist, album, isrc, musicbrainz_id, cue_sheet };
  struct Text {
    std::string bytes;
    bool unicode = true;  ///< or else they are in a code page that the file does not name
  };

  /// The first offer of any text is kept.
  void offer(Field field, std::string_view bytes, bool unicode) {
    if (fields[field].bytes.empty()) fields[field] = {std::string(trimmed(bytes)), unicode};
  }

  std::array<Text, cue_sheet + 1> fields;
};

// The entries of the tags module. Each leaves its last argument alone if the file holds no such thing.

using EmbeddedTags = void(const std::filesystem::path& path, RawTags& tags);
using EmbeddedCover = void(const std::filesystem::path& path, size_t most_bytes, std::string& bytes);

}  // namespace earmark
