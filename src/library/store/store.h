#pragma once

#include <vector>

#include "library/store/database.h"

#include "library/store/file_mark.h"
#include "library/store/ledger.h"
#include "library/store/read_ahead.h"
#include "library/store/scratch_file.h"
#include "library/store/segment_table.h"

namespace earmark {

/// The newest format. An older library moves to it when it is first opened for writing.
constexpr int kFormatVersion = 5;

/// One connection to a library file. It refuses, without touching it, a file that is not a library of
/// a format it knows. A commit is on the disk when it returns. If it has written, it leaves the file whole
/// when it closes.
class Store final : public Ledger {
 public:
  /// With `if_new`, a missing library is made, with those settings.
  Store(const std::filesystem::path& path, Access access, const std::optional<StoredSettings>& if_new = {},
        const std::stop_token& stop = {});
  ~Store() override;

  Connection& connection() override { return *database_; }
  [[nodiscard]] Catalogue catalogue() override;
  [[nodiscard]] std::unique_ptr<Ledger> another() const override;
  int64_t bytes() override;

  [[nodiscard]] SegmentTable segments() { return SegmentTable(*database_); }
  [[nodiscard]] ReadAhead read_ahead() { return ReadAhead(*database_); }

  [[nodiscard]] bool keeps_index() const { return access_ != Access::rehearse; }
  /// How many records this connection has put in the index since it last settled it.
  uint64_t& fresh_records() { return fresh_records_; }

  /// Differs from one call to the next if another connection has changed the library.
  int64_t revision();
  /// Differs if all of it has been replaced, so that an id may mean something else.
  int64_t generation();
  /// Whether the file has changed behind SQLite's back, so that this connection must give way to a new one:
  /// it was deleted, replaced or copied over, or it was frozen and its owner has begun to write.
  bool is_stale();

  /// See Database::checkpoint.
  void checkpoint() { database_->checkpoint(); }
  /// Hands free pages back to the file system, and moves the log into the file.
  void shrink();
  /// What SQLite finds wrong with its own structure, and any change to the schema.
  std::vector<std::string> structural_faults();
  /// Writes a new file that holds the library as it is now.
  void copy_to(const std::string& path, const std::stop_token& stop);
  /// See Database::replace_with. It waits for any merge to end.
  void replace_with(Store& source, const std::function<void()>& fill);

 private:
  void create(const StoredSettings& settings);
  int64_t format();
  void upgrade();

  std::string whole_path_;
  Access access_;
  std::stop_token stop_;
  FileMark mark_;
  int64_t marked_revision_ = 0;
  uint64_t fresh_records_ = 0;
  std::unique_ptr<Database> database_;
};

}  // namespace earmark
