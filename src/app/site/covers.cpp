#include "app/site/covers.h"

#include "app/report/words.h"
#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "library/audio/tags.h"
#include "library/audio/thumbnail.h"
#include "library/support/progress.h"
#include "library/support/stop.h"

namespace earmark {

Covers covers_of(std::span<const Song> songs, const Control& control) {
  constexpr int kSide = 320;  // what the page shows, on a phone's dense screen
  Covers covers;
  std::map<uint64_t, std::pair<size_t, size_t>> known;
  std::vector<std::filesystem::path> missing;
  Progress progress{0, 0, songs.size()};
  for (const Song& song : songs) {
    check_stop(control.stop);
    count_a_file(progress, control);
    if (std::error_code ignored; !std::filesystem::is_regular_file(song.path, ignored)) {
      missing.push_back(song.path);
      continue;
    }
    const auto [picture, error] = or_bad_input([&] { return read_cover(song.path); });
    if (!picture) covers.warnings.push_back(error);
    if (!picture || picture->empty()) continue;
    const auto [entry, is_new] = known.try_emplace(hashing::checksum(*picture, 0));
    auto& [begin, end] = entry->second;
    if (is_new) {
      begin = covers.bytes.size();
      end = (covers.bytes += thumbnail_of(*picture, kSide)).size();
      if (begin == end)
        covers.warnings.push_back(fmt::format("{}: its cover cannot be read", song.path.string()));
    }
    if (begin < end) covers.places[song.id] = entry->second;
  }
  if (!missing.empty())
    covers.warnings.push_back(fmt::format("no cover for {} whose file is not there, such as {}",
                                          counted(std::ssize(missing), "song"), missing.front().string()));
  return covers;
}

}  // namespace earmark
