// The layout is that of "B-tree Pages" in sqlite.org/fileformat.html.

#include "store/tree_walk.h"

#include <algorithm>
#include <vector>

namespace earmark {
namespace {

/// SQLite refuses a deeper tree.
constexpr int kMostLevels = 20;

/// A page, and the ids that belong in it or under it.
struct Branch {
  uint32_t page;
  std::span<const int64_t> ids;
};

class TreePage {
 public:
  explicit TreePage(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] bool is_interior() const { return number(0, 1) == 5; }
  [[nodiscard]] bool is_leaf() const { return number(0, 1) == 13; }

  /// A cell of an interior page holds a child's number, and then the highest id under that child.
  void add_children(std::span<const int64_t> ids, std::vector<Branch>& children) const {
    for (size_t cell = 0; cell < cells() && !ids.empty(); ++cell) {
      const size_t start = number(12 + 2 * cell, 2);
      size_t at = start + 4;
      const auto highest = static_cast<int64_t>(take_varint(at));
      if (highest < ids.front()) continue;
      const auto count = static_cast<size_t>(std::ranges::upper_bound(ids, highest) - ids.begin());
      children.push_back({number(start, 4), ids.first(count)});
      ids = ids.subspan(count);
    }
    if (!ids.empty()) children.push_back({number(8, 4), ids});
  }

  /// A cell of a leaf holds a row's size, its id, its first bytes, and the page on which the rest starts.
  void add_spills(std::span<const int64_t> ids, std::vector<PageRun>& runs) const {
    const uint64_t most = bytes_.size() - 35;
    const uint64_t least = (bytes_.size() - 12) * 32 / 255 - 23;
    const uint64_t spilt_a_page = bytes_.size() - 4;
    for (size_t cell = 0; cell < cells() && !ids.empty(); ++cell) {
      size_t at = number(8 + 2 * cell, 2);
      const uint64_t size = take_varint(at);
      const auto id = static_cast<int64_t>(take_varint(at));
      if (size <= most || !std::ranges::binary_search(ids, id)) continue;
      ids = {std::ranges::upper_bound(ids, id), ids.end()};
      const uint64_t remainder = least + (size - least) % spilt_a_page;
      const uint64_t here = remainder <= most ? remainder : least;
      runs.push_back({number(at + here, 4), static_cast<uint32_t>((size - here - 1) / spilt_a_page + 1)});
    }
  }

 private:
  [[nodiscard]] size_t cells() const { return number(3, 2); }

  /// High byte first. Zeros lie past the page's end.
  [[nodiscard]] uint32_t number(size_t at, size_t count) const {
    uint32_t value = 0;
    for (size_t i = at; i < at + count; ++i)
      value = value << 8U | (i < bytes_.size() ? static_cast<uint8_t>(bytes_[i]) : 0U);
    return value;
  }

  uint64_t take_varint(size_t& at) const {
    uint64_t value = 0;
    for (int i = 0; i < 8; ++i) {
      const uint32_t byte = number(at++, 1);
      value = value << 7U | (byte & 0x7FU);
      if (byte < 0x80) return value;
    }
    return value << 8U | number(at++, 1);
  }

  std::string_view bytes_;
};

void want_level(std::span<const Branch> level, const std::function<void(PageRun)>& want) {
  PageRun run{level.front().page, 0};
  for (const Branch& branch : level) {
    if (branch.page != run.first + run.count) {
      want(run);
      run = {branch.page, 0};
    }
    ++run.count;
  }
  want(run);
}

}  // namespace

void walk_to_rows(const Tree& tree, std::span<const int64_t> ids, const std::function<void(PageRun)>& want) {
  if (ids.empty()) return;
  std::vector<Branch> level{{tree.root, ids}};
  std::vector<PageRun> spills;
  for (int depth = 0; depth < kMostLevels && !level.empty(); ++depth) {
    want_level(level, want);
    std::vector<Branch> children;
    for (const Branch& branch : level) {
      const TreePage page(tree.read(branch.page));
      if (page.is_interior()) page.add_children(branch.ids, children);
      if (!page.is_leaf()) continue;
      if (!tree.spills) return;  // every leaf is as deep as this one
      page.add_spills(branch.ids, spills);
    }
    level = std::move(children);
  }
  std::ranges::for_each(spills, want);
}

}  // namespace earmark
