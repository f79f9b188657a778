#pragma once

// A static site that names songs on the visitor's device. page/ holds its scripts.

#include <filesystem>

#include "app/site/covers.h"
#include "earmark/upkeep.h"

namespace earmark {

struct SiteFile {
  std::string name;
  std::string bytes;
};

/// The file that tells a visitor which songs to fetch, and tells us that a folder is a site.
constexpr std::string_view kEditionFile = "site.json";

/// All but the songs. `package` is a folder with the npm package's files; if it is empty, the one that
/// tools/wasm has left among the modules.
std::vector<SiteFile> page_files(const std::string& title, const std::filesystem::path& package);

/// The catalogue, the covers, and last the kEditionFile that names them.
std::vector<SiteFile> song_files(const std::string& title, Exported catalogue, Covers covers);

/// Whether it is the name of a catalogue or of covers, as `song_files` gives them.
bool is_song_file(std::string_view name);

/// Whether the file is a kEditionFile of ours.
bool is_edition(const std::filesystem::path& file);

}  // namespace earmark
