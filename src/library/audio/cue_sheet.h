#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "library/audio/byte_source.h"

namespace earmark {

constexpr size_t kMostCueBytes = 1 << 20;

struct CueTrack {
  int number = 0;
  double start = 0;  ///< seconds into its file
  std::string title = {};
  std::string performer = {};
  std::string isrc = {};
};

/// The tracks that a cue sheet finds in one file, in order.
struct CueFile {
  std::string name;
  std::string album;
  std::string performer;
  std::vector<CueTrack> tracks;
};

/// `text` is UTF-8. An Error calls it `name`, and gives the line and the cause.
std::vector<CueFile> parse_cue_sheet(std::string_view text, const std::string& name);

/// The tracks in the CUESHEET block of a FLAC file, which has no titles.
std::vector<CueTrack> flac_cue_tracks(ByteSource& source);

}  // namespace earmark
