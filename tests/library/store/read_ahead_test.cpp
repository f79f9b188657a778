#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <set>

#include "helpers.h"
#include "library/segments/stored.h"
#include "library/store/store.h"
#include "library/store/tree_walk.h"

namespace earmark {
namespace {

/// A table of small pages, so that few rows make a deep tree.
class TreeWalk : public testing::TestWithParam<bool> {
 protected:
  static constexpr size_t kSize = 512;
  static constexpr int64_t kRows = 4000;

  void SetUp() override {
    Database database(path_, Database::Mode::create);
    database.script("PRAGMA page_size = 512; CREATE TABLE t (id INTEGER PRIMARY KEY, bytes BLOB); BEGIN");
    for (int64_t row = 0; row < kRows; ++row)
      database.run("INSERT INTO t VALUES (?, ?)", id_of(row), Blob{bytes_of(id_of(row))});
    database.script("COMMIT");
    file_.resize(std::filesystem::file_size(path_));
    std::ifstream(path_, std::ios::binary).read(file_.data(), std::ssize(file_));
  }

  /// They run through every length of a varint.
  static int64_t id_of(int64_t row) { return row * row * row * row * row; }

  static std::string bytes_of(int64_t id) {
    std::string bytes(GetParam() ? 400 + id % 1201 : 300, 'x');
    return bytes;
  }

  std::vector<int64_t> some_ids() {
    std::set<int64_t> ids{id_of(0), id_of(kRows - 1)};
    while (ids.size() < 300) ids.insert(id_of(static_cast<int64_t>(random_() % kRows)));
    return {ids.begin(), ids.end()};
  }

  std::vector<PageRun> walk(std::span<const int64_t> ids, const std::string& file) {
    std::vector<PageRun> runs;
    const auto read = [&](uint32_t page) {
      EXPECT_TRUE(std::ranges::any_of(runs, [&](PageRun run) { return page - run.first < run.count; }));
      ++reads_;
      const bool inside = page > 0 && page <= file.size() / kSize;
      return inside ? std::string_view(file).substr((page - 1) * kSize, kSize) : "";
    };
    walk_to_rows({2, GetParam(), read}, ids, [&](PageRun run) { runs.push_back(run); });
    return runs;
  }

  TempFolder folder_;
  std::string path_ = folder_ / "tree.db";
  std::string file_;
  std::mt19937 random_{1};
  size_t reads_ = 0;
};

TEST_P(TreeWalk, NamesAllThatSqliteReadsAndLittleElse) {
  const std::vector<int64_t> ids = some_ids();
  std::string named = file_.substr(0, kSize).append(file_.size() - kSize, '\0');
  size_t pages = 0;
  for (const auto [first, count] : walk(ids, file_)) {
    file_.copy(&named.at((first - 1) * kSize), count * kSize, (first - 1) * kSize);
    pages += count;
  }
  EXPECT_LT(pages, file_.size() / kSize / 7);
  if (!GetParam()) {
    EXPECT_LT(reads_, ids.size() / 2);
  }

  std::ofstream(path_, std::ios::binary) << named;
  Database database(path_, Database::Mode::frozen);
  for (const int64_t id : ids) {
    const Rows rows = database.query("SELECT bytes FROM t WHERE id = ?", id);
    ASSERT_TRUE(rows->next());
    ASSERT_EQ(rows->bytes(0), bytes_of(id));
  }
}

TEST_P(TreeWalk, EndsSoonInADamagedFile) {
  const std::vector<int64_t> ids = some_ids();
  std::string circle = file_;
  circle.replace(kSize + 3, 9, {0, 0, 0, 0, 0, 0, 0, 0, 2});  // the root's only child is the root
  EXPECT_EQ(walk(ids, circle).size(), 20U);
  for (int round = 0; round < 30; ++round) {
    for (size_t i = 0; i < file_.size() / 300; ++i)
      file_[random_() % file_.size()] = static_cast<char>(random_());
    ASSERT_LE(walk(ids, file_).size(), 21 * ids.size());
  }
}

INSTANTIATE_TEST_SUITE_P(ShortAndLongRows, TreeWalk, testing::Bool());

long blocks_read() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_inblock;
}

TEST(ReadAhead, LeavesSqliteNothingToAskOfTheDisk) {
  const TempFolder folder;
  const std::string path = folder / "library.db";
  Store(path, Store::Access::write, to_stored({}))
      .segments()
      .write_pages(7, 0, std::string(4000 * kPageBytes, 'x'));
  Store store(path, Store::Access::read);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  fsync(descriptor);
  const std::vector<uint32_t> numbers{1500, 1501, 2222, 3000, 3999};
  ReadAhead ahead = store.read_ahead();
  const auto blocks_to_read_them = [&](bool told) {
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
    if (told) ahead.pages(7, numbers);
    const long before = blocks_read();
    std::string page;
    for (const uint32_t number : numbers) store.segments().read_page(7, number, page);
    return blocks_read() - before;
  };
  const long told = blocks_to_read_them(true);
  store.connection().script("PRAGMA shrink_memory");
  const long untold = blocks_to_read_them(false);
  close(descriptor);
  if (untold == 0) GTEST_SKIP() << "the temporary folder is not on a disk";
  EXPECT_EQ(told, 0);
  EXPECT_TRUE(ahead.pays());
}

}  // namespace
}  // namespace earmark
