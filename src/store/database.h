#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "earmark/error.h"
#include "hashing/chained_table.h"

struct sqlite3;
struct sqlite3_stmt;

namespace earmark {

class Database;

/// Bytes to bind as a BLOB; a plain string is bound as TEXT.
struct Blob {
  std::string_view bytes;
};

/// A running statement. What its columns return lasts until the next row.
class Rows {
 public:
  Rows(Database& database, sqlite3_stmt* statement) : database_(database), statement_(statement) {}
  Rows(Rows&& other) noexcept
      : database_(other.database_), statement_(std::exchange(other.statement_, nullptr)) {}
  Rows& operator=(Rows&&) = delete;
  ~Rows();

  bool next();
  [[nodiscard]] int64_t integer(int column) const;
  [[nodiscard]] std::string_view bytes(int column) const;
  [[nodiscard]] std::string text(int column) const { return std::string(bytes(column)); }

 private:
  friend class Database;
  void bind(int index, int64_t value);
  void bind(int index, std::string_view text);
  void bind(int index, Blob blob);

  Database& database_;
  sqlite3_stmt* statement_;
};

/// One SQLite connection, for one thread at a time. Failures become Errors that name the file.
class Database {
 public:
  enum class Mode {
    create,
    existing,
    frozen,  ///< read-only, with no locks and no side files
  };

  Database(std::string path, Mode mode);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  /// Runs statements that take no values.
  void script(const std::string& sql);

  /// The statement is prepared once and kept, so the same SQL must not be running already.
  template <class... Values>
  [[nodiscard]] Rows query(const char* sql, const Values&... values) {
    Rows rows(*this, prepared(sql));
    [[maybe_unused]] int index = 0;
    (rows.bind(++index, values), ...);
    return rows;
  }

  template <class... Values>
  void run(const char* sql, const Values&... values) {
    for (Rows rows = query(sql, values...); rows.next();) {
    }
  }

  /// The first column of the first row, or 0.
  template <class... Values>
  int64_t number(const char* sql, const Values&... values) {
    Rows rows = query(sql, values...);
    return rows.next() ? rows.integer(0) : 0;
  }

  /// Locks out other writers, lets `fill` finish `source`, and then takes its content in one transaction.
  void replace_with(Database& source, const std::function<void()>& fill);

  /// Moves the log into the file, so that a copy of the file alone is whole. It waits a little for
  /// readers, and then leaves the rest to the last connection that closes.
  void checkpoint();

  [[nodiscard]] int64_t last_id() const;
  [[nodiscard]] bool in_transaction() const;
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  friend class Rows;
  sqlite3_stmt* prepared(const char* sql);
  void check(int status) const;

  std::string path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  hashing::ChainedDictionary<uint64_t, sqlite3_stmt*> statements_;  ///< by the address of the SQL literal
};

/// A transaction that rolls back unless it is committed. Inside another, it does nothing.
class Transaction {
 public:
  enum class Kind { read, write };

  Transaction(Database& database, Kind kind);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Database& database_;
  bool open_;
};

/// The Error for a damaged library.
struct Damage : Error {
  Damage(const std::string& path, std::string_view what)
      : Error(Kind::damage, path + ": damaged (" + std::string(what) + "); run `earmark check --repair`"),
        fault(what) {}

  std::string fault;
};

[[noreturn]] inline void fail_damaged(const std::string& path, std::string_view what) {
  throw Damage(path, what);
}

}  // namespace earmark
