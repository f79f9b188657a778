#pragma once

#include <functional>
#include <optional>

#include "core/hashing/chained_table.h"
#include "library/store/connection.h"
#include "library/store/file_lock.h"
#include "library/support/own_files.h"

struct sqlite3;
struct sqlite3_stmt;

namespace earmark {

/// One SQLite connection.
///
/// Before 3.51.3, SQLite can lose a commit if one connection writes while another checkpoints (its "WAL-reset
/// bug"). So every write and checkpoint here first takes one FileLock, its turn.
class Database final : public Connection {
 public:
  enum class Mode {
    create,
    existing,
    read,    ///< an existing one, also in a folder that is read-only or on a disk that is full
    frozen,  ///< read-only, with no locks and no side files
  };

  enum class Content { library, plays };

  /// `stop` ends the wait for a turn. `content` is for messages.
  Database(std::string path, Mode mode, std::stop_token stop = {}, Content content = Content::library);
  ~Database() override;

  void script(const std::string& sql) override;
  void begin(bool writing) override;
  void end(bool commit) override;
  [[nodiscard]] bool in_transaction() const override;
  [[nodiscard]] const std::string& name() const override { return path_; }

  /// Changes to WAL mode, in which readers and a writer do not wait for each other.
  void use_log();
  /// Number 0 is the turn.
  [[nodiscard]] FileLock claim(int64_t number);

  /// Locks out other writers, lets `fill` finish `source`, and then takes its content in one transaction.
  void replace_with(Database& source, const std::function<void()>& fill);

  /// Moves the log into the file, so that a copy of the file alone is whole. It waits a little for
  /// readers, and then leaves the rest to the last connection that closes.
  void checkpoint();
  /// For destructors: a checkpoint if this connection has written since the last one. It throws no Error.
  void checkpoint_on_leaving();

  /// If it is, SQLite does not notice when another connection writes.
  [[nodiscard]] bool is_frozen() const { return frozen_; }

  /// The file's absolute path.
  [[nodiscard]] const char* file() const;
  /// Fills `pages` from the file itself, whatever the log holds, and with zeros past its end. Pages count
  /// from 1. False if it cannot.
  bool read_pages(uint32_t first, size_t page_size, std::span<char> pages);
  /// Whether the file alone holds every commit.
  [[nodiscard]] bool log_is_empty() const;
  size_t page_size() { return static_cast<size_t>(number("PRAGMA page_size")); }
  /// Where a table's tree starts, or 0.
  uint32_t root_page(std::string_view table);

 private:
  class Statement;

  void connect(int flags, std::string_view parameters = "");
  void connect_to_read();
  [[nodiscard]] bool uses_log();
  Rows start(std::string_view sql, std::span<const Value> values) override;
  [[nodiscard]] FileLock take_turn();
  void check(int status) const;

  std::string path_;
  std::stop_token stop_;
  Content content_;
  OwnFiles own_files_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  hashing::ChainedDictionary<uint64_t, sqlite3_stmt*> statements_;  ///< by the checksum of their SQL
  std::optional<FileLock> turn_;
  bool has_written_ = false;
  bool frozen_ = false;
  bool uses_log_ = false;
};

/// WAL mode needs side files. Where they cannot be made and none exist, nobody is writing.
bool must_be_frozen(const std::string& path);

}  // namespace earmark
