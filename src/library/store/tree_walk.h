#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

namespace earmark {

/// Neighbouring pages of an SQLite file. The file's first page is number 1.
struct PageRun {
  uint32_t first = 0;
  uint32_t count = 0;
};

/// One table of an SQLite file, as it lies on the disk.
struct Tree {
  uint32_t root = 0;
  bool spills = false;  ///< whether its rows are mostly longer than a page
  /// A whole page, or nothing if it cannot be read. It lasts until the next call.
  std::function<std::string_view(uint32_t)> read;
};

/// Gives `want` the pages that SQLite will read to fetch the rows `ids`, which are in rising order. It names
/// a whole level of the tree before it reads any of it, so a disk can fetch them side by side.
///
/// It is only a guess. The log may hold newer pages, and a long row is taken to lie in one run. Whatever the
/// pages hold, it ends soon.
void walk_to_rows(const Tree& tree, std::span<const int64_t> ids, const std::function<void(PageRun)>& want);

}  // namespace earmark
