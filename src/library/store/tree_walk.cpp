#include "library/store/tree_walk.h"

#include <algorithm>
#include <vector>

#include "library/store/tree_page.h"

namespace earmark {
namespace {

/// A page, and the ids that belong in it or under it.
struct Branch {
  uint32_t page;
  std::span<const int64_t> ids;
};

void add_children(const TreePage& page, std::span<const int64_t> ids, std::vector<Branch>& children) {
  while (!ids.empty()) {
    const TreePage::Child child = page.child_for(ids.front());
    const auto count = static_cast<size_t>(std::ranges::upper_bound(ids, child.highest) - ids.begin());
    children.push_back({child.page, ids.first(count)});
    ids = ids.subspan(count);
  }
}

void add_spills(const TreePage& page, std::span<const int64_t> ids, std::vector<PageRun>& runs) {
  for (const int64_t id : ids) {
    if (const std::optional<TreePage::Row> row = page.row_for(id); row && page.spilt_pages(*row) > 0)
      runs.push_back({row->spill, page.spilt_pages(*row)});
  }
}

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
  for (int depth = 0; depth < TreePage::kMostLevels && !level.empty(); ++depth) {
    want_level(level, want);
    std::vector<Branch> children;
    for (const Branch& branch : level) {
      const TreePage page(tree.read(branch.page));
      if (page.is_interior()) add_children(page, branch.ids, children);
      if (!page.is_leaf()) continue;
      if (!tree.spills) return;  // every leaf is as deep as this one
      add_spills(page, branch.ids, spills);
    }
    level = std::move(children);
  }
  std::ranges::for_each(spills, want);
}

}  // namespace earmark
