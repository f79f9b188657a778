#include "library/store/read_ahead.h"

#include <fcntl.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>

#include "library/store/file_mark.h"
#include "library/store/tree_walk.h"

namespace earmark {

bool ReadAhead::pays() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return std::exchange(blocks_read_, usage.ru_inblock) != usage.ru_inblock;
}

void ReadAhead::pages(SegmentId segment, std::span<const uint32_t> numbers) {
  std::vector<int64_t> ids;
  ids.reserve(numbers.size());
  for (const uint32_t number : numbers) ids.push_back(page_id(segment, number));
  rows("pages", false, ids);
}

void ReadAhead::blobs(std::string_view table, std::vector<SongId> songs) {
  std::ranges::sort(songs);
  songs.erase(std::unique(songs.begin(), songs.end()), songs.end());
  rows(table, true, songs);
}

void ReadAhead::rows(std::string_view table, bool spills, std::span<const int64_t> ids) {
  if (ids.empty() || !find_descriptor()) return;
  const uint32_t root = database_.root_page(table);
  if (root == 0) return;  // an older format lacks the table
  const auto size = static_cast<int64_t>(database_.page_size());
  std::string page(static_cast<size_t>(size), '\0');
  const auto read = [&](uint32_t number) {
    return database_.read_pages(number, page.size(), page) ? page : std::string_view();
  };
  walk_to_rows({root, spills, read}, ids, [&](PageRun run) {
    if (run.first > 0 && run.count > 0)
      posix_fadvise(descriptor_, (run.first - 1) * size, run.count * size, POSIX_FADV_WILLNEED);
  });
}

/// Opening the file again is not safe: closing any descriptor of it drops all of this process's POSIX locks
/// on it, which are SQLite's. Advice to a descriptor that has just been closed does no harm.
bool ReadAhead::find_descriptor() {
  const FileMark file = FileMark::of(database_.file());
  if (file == FileMark()) return false;
  const auto fits = [&](int descriptor) { return FileMark::of_descriptor(descriptor).inode == file.inode; };
  if (fits(descriptor_)) return true;
  std::error_code error;
  for (std::filesystem::directory_iterator each("/proc/self/fd", error), end; each != end;
       each.increment(error)) {
    descriptor_ = std::stoi(each->path().filename());
    if (fits(descriptor_)) return true;
  }
  return false;
}

}  // namespace earmark
