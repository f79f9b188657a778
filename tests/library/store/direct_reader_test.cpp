#include "library/store/direct_reader.h"

#include <gtest/gtest.h>

#include <fstream>
#include <map>

#include "helpers.h"
#include "library/store/seal.h"

namespace earmark {
namespace {

/// Small pages make a deep tree, and rows that came and went leave the long ones in pieces.
class DirectReading : public testing::Test {
 protected:
  void SetUp() override {
    writer_.script(
        "PRAGMA page_size = 512; CREATE TABLE t (id INTEGER PRIMARY KEY, seal INTEGER, bytes BLOB)");
    writer_.use_log();
    Transaction transaction(writer_, Transaction::Kind::write);
    for (int turn = 0; turn < 3000; ++turn) {
      const auto row = static_cast<int64_t>(1 + random_() % 1500);
      put(row * row * row, random_() % (turn % 10 == 0 ? 20'000 : 700));
    }
    transaction.commit();
    writer_.checkpoint();
  }

  void put(int64_t id, size_t size) {
    std::string& bytes = rows_[id];
    bytes.resize(size);
    for (char& byte : bytes) byte = static_cast<char>(random_());
    writer_.run("REPLACE INTO t VALUES (?, ?, ?)", id, seal_of(id, bytes), Blob{bytes});
  }

  /// How many rows it gives. None of them may be wrong.
  size_t rows_given() {
    const Transaction snapshot(reader_, Transaction::Kind::read);
    direct_.refresh(reader_.number("PRAGMA data_version"));
    size_t given = 0;
    std::string buffer;
    for (const auto& [id, bytes] : rows_) {
      EXPECT_FALSE(direct_.find(id + 1, buffer)) << id;
      if (const std::optional<std::string_view> found = direct_.find(id, buffer)) {
        EXPECT_TRUE(*found == bytes) << id;
        ++given;
      }
    }
    return given;
  }

  TempFolder folder_;
  std::string path_ = folder_ / "rows.db";
  Database writer_{path_, Database::Mode::create};
  Database reader_{path_, Database::Mode::existing};
  DirectReader direct_{reader_, "t"};
  std::mt19937 random_{3};
  std::map<int64_t, std::string> rows_;
};

TEST_F(DirectReading, GivesEveryRowThatWasWritten) { EXPECT_EQ(rows_given(), rows_.size()); }

TEST_F(DirectReading, StandsAsideWhileTheLogHoldsACommit) {
  ASSERT_EQ(rows_given(), rows_.size());
  Transaction transaction(writer_, Transaction::Kind::write);
  for (const auto& [id, bytes] : rows_)
    put(id, bytes.size() / 2 + 300);  // the file's old rows are well sealed too
  transaction.commit();
  EXPECT_EQ(rows_given(), 0U);
  writer_.checkpoint();
  EXPECT_EQ(rows_given(), rows_.size());
}

TEST_F(DirectReading, GivesNoWrongRowFromADamagedFile) {
  ASSERT_EQ(rows_given(), rows_.size());
  const uintmax_t size = std::filesystem::file_size(path_);
  std::fstream file(path_, std::ios::in | std::ios::out | std::ios::binary);
  size_t given = 0;
  for (int round = 0; round < 10; ++round) {
    for (int i = 0; i < 400; ++i)
      file.seekp(static_cast<std::streamoff>(512 + random_() % (size - 512)))
          .put(static_cast<char>(random_()));
    file.flush();
    given = rows_given();
  }
  EXPECT_LT(given, rows_.size() * 2 / 3);
}

}  // namespace
}  // namespace earmark
