#include "library/audio/audio_files.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <deque>

#include "core/base/fail.h"
#include "core/hashing/chained_table.h"
#include "core/hashing/perfect_hash.h"
#include "library/audio/exclusions.h"
#include "library/support/stop.h"
#include "library/support/text.h"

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

class Walker {
 public:
  Walker(std::vector<FoundFile>& found, const std::stop_token& stop) : found_(found), stop_(stop) {}

  /// Linked folders come last, so that a folder is known by its own name where it has one.
  void walk_all(const fs::path& top, const Exclusions& exclusions) {
    for (links_.emplace_back(top, exclusions); !links_.empty(); links_.pop_front())
      walk(links_.front().first, links_.front().second);
  }

 private:
  void walk(const fs::path& folder, const Exclusions& inherited) {
    check_stop(stop_);
    std::error_code error;
    const fs::path real = fs::canonical(folder, error);
    if (error) return note(folder, error);
    if (!visited_.insert(real.string())) return;
    std::vector<fs::directory_entry> entries;
    for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
      entries.push_back(*at);
    }
    if (error) note(folder, error);
    const Outcome<Exclusions> rules = or_bad_input([&] { return inherited.within(folder); });
    if (!rules.value) return found_.push_back({folder, rules.error});
    std::sort(entries.begin(), entries.end());
    for (const fs::directory_entry& entry : entries) {
      const bool is_folder = entry.is_directory(error);
      if (rules.value->cover(entry.path(), is_folder)) continue;
      if (is_folder && entry.is_symlink(error)) {
        links_.emplace_back(entry.path(), *rules.value);
      } else if (is_folder) {
        walk(entry.path(), *rules.value);
      } else if (has_audio_ending(entry.path()) && !entry.is_other(error)) {
        found_.push_back({entry.path(), ""});
      } else if (error == std::errc::permission_denied || error == std::errc::io_error) {
        note(entry.path(), error);  // it may be a folder of songs
      }
    }
  }

  void note(const fs::path& path, const std::error_code& error) {
    found_.push_back({path, fmt::format("{}: {}", path.string(), error.message())});
  }

  std::vector<FoundFile>& found_;
  const std::stop_token& stop_;
  hashing::ChainedSet<std::string, hashing::Fnv1aHash> visited_;
  std::deque<std::pair<fs::path, Exclusions>> links_;
};

}  // namespace

bool has_audio_ending(const fs::path& path) {
  return kEndings.find(ascii_lower(path.extension().string())).has_value();
}

bool has_an_end(const Audio& audio) {
  if (audio.kind == Audio::Kind::bytes || audio.kind == Audio::Kind::address)
    return audio.kind == Audio::Kind::bytes;
  struct stat status {};
  const int failed =
      audio.kind == Audio::Kind::file ? stat(audio.name.c_str(), &status) : fstat(audio.number, &status);
  return failed == 0 && S_ISREG(status.st_mode);
}

std::vector<FoundFile> find_audio_files(std::span<const fs::path> operands,
                                        std::span<const std::string> exclude, const std::stop_token& stop) {
  std::vector<FoundFile> found;
  for (const fs::path& operand : operands) {
    std::error_code ignored;
    if (operand == "-" || !fs::is_directory(operand, ignored)) {
      found.push_back({operand, ""});
      continue;
    }
    Walker(found, stop).walk_all(operand, Exclusions(operand, exclude));
  }
  return found;
}

}  // namespace earmark
