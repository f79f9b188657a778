#include "audio/audio_files.h"

#include <fmt/core.h>

#include <algorithm>

#include "hashing/chained_table.h"
#include "hashing/perfect_hash.h"
#include "support/text.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

constexpr hashing::PerfectHash kEndings(std::to_array<std::string_view>(
    {".3g2",  ".3ga", ".3gp",  ".3gpp", ".aac",  ".ac3", ".adts", ".aif", ".aifc", ".aiff", ".alac",
     ".amr",  ".ape", ".asf",  ".au",   ".avi",  ".awb", ".bwf",  ".caf", ".dff",  ".dsf",  ".dts",
     ".eac3", ".ec3", ".f4a",  ".f4v",  ".flac", ".flv", ".m2ts", ".m4a", ".m4b",  ".m4p",  ".m4r",
     ".m4v",  ".mka", ".mkv",  ".mlp",  ".mov",  ".mp1", ".mp2",  ".mp3", ".mp4",  ".mpa",  ".mpc",
     ".mpeg", ".mpg", ".mpga", ".mts",  ".mxf",  ".oga", ".ogg",  ".ogv", ".oma",  ".opus", ".ra",
     ".rf64", ".rm",  ".shn",  ".snd",  ".spx",  ".tak", ".thd",  ".ts",  ".tta",  ".vob",  ".voc",
     ".w64",  ".wav", ".wave", ".weba", ".webm", ".wma", ".wmv",  ".wv"}));

using Visited = hashing::ChainedSet<std::string, hashing::Fnv1aHash>;

void walk(const fs::path& folder, Visited& visited, std::vector<FoundFile>& found,
          std::vector<fs::path>& links) {
  std::error_code error;
  if (!visited.insert(fs::canonical(folder, error).string()) && !error) return;
  std::vector<fs::directory_entry> entries;
  for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
    entries.push_back(*at);
  }
  if (error) found.push_back({folder, fmt::format("{}: {}", folder.string(), error.message())});
  std::sort(entries.begin(), entries.end());
  for (const fs::directory_entry& entry : entries) {
    if (entry.is_directory(error)) {
      if (entry.is_symlink(error)) {
        links.push_back(entry.path());
      } else {
        walk(entry.path(), visited, found, links);
      }
    } else if (has_audio_ending(entry.path()) && !entry.is_other(error) &&
               !entry.path().filename().string().starts_with("._")) {  // macOS keeps attributes in those
      found.push_back({entry.path(), ""});
    }
  }
}

}  // namespace

bool has_audio_ending(const fs::path& path) {
  return kEndings.find(ascii_lower(path.extension().string())).has_value();
}

std::vector<FoundFile> find_audio_files(std::span<const fs::path> operands) {
  std::vector<FoundFile> found;
  for (const fs::path& operand : operands) {
    std::error_code ignored;
    if (operand == "-" || !fs::is_directory(operand, ignored)) {
      found.push_back({operand, ""});
      continue;
    }
    // Linked folders come last, so that a folder is known by its own name where it has one.
    Visited visited;
    std::vector<fs::path> folders{operand};
    for (size_t i = 0; i < folders.size(); ++i) walk(fs::path(folders[i]), visited, found, folders);
  }
  return found;
}

}  // namespace earmark
