#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "earmark/error.h"

namespace earmark {

/// Bytes to bind as a BLOB; a plain string is bound as TEXT. PostgreSQL takes both as bytea.
struct Blob {
  std::string_view bytes;
};

using Value = std::variant<int64_t, double, std::string_view, Blob>;

/// A running statement. What its columns return lasts until the next row. NULL reads as 0, or as no bytes.
class Cursor {
 public:
  Cursor() = default;
  Cursor(const Cursor&) = delete;
  Cursor& operator=(const Cursor&) = delete;
  virtual ~Cursor() = default;

  virtual bool next() = 0;
  [[nodiscard]] virtual int64_t integer(int column) const = 0;
  [[nodiscard]] virtual double real(int column) const = 0;
  [[nodiscard]] virtual std::string_view bytes(int column) const = 0;
  [[nodiscard]] std::string text(int column) const { return std::string(bytes(column)); }
};

using Rows = std::unique_ptr<Cursor>;

/// One connection to SQLite or PostgreSQL, for one thread at a time. Failures become Errors that name it.
class Connection {
 public:
  Connection() = default;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  /// Values stand in `sql` as ? or as ?1. The same SQL must not be running already.
  template <class... Values>
  [[nodiscard]] Rows query(std::string_view sql, const Values&... values) {
    return start(sql, std::array<Value, sizeof...(values)>{Value(values)...});
  }

  template <class... Values>
  void run(std::string_view sql, const Values&... values) {
    for (const Rows rows = query(sql, values...); rows->next();) {
    }
  }

  /// The first column of the last row, or 0.
  template <class... Values>
  int64_t number(std::string_view sql, const Values&... values) {
    int64_t value = 0;
    for (const Rows rows = query(sql, values...); rows->next();) value = rows->integer(0);
    return value;
  }

  /// Runs statements that take no values.
  virtual void script(const std::string& sql) = 0;

  /// Readers see one moment. Writers take turns.
  virtual void begin(bool writing) = 0;
  virtual void end(bool commit) = 0;
  [[nodiscard]] virtual bool in_transaction() const = 0;

  /// What messages call it: a path, or an address without its password.
  [[nodiscard]] virtual const std::string& name() const = 0;

 private:
  virtual Rows start(std::string_view sql, std::span<const Value> values) = 0;
};

/// A transaction that rolls back unless it is committed. Inside another, it does nothing.
class Transaction {
 public:
  enum class Kind { read, write };

  Transaction(Connection& connection, Kind kind)
      : connection_(connection), open_(!connection.in_transaction()) {
    if (open_) connection_.begin(kind == Kind::write);
  }
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  ~Transaction() {
    try {
      if (open_) connection_.end(false);
    } catch (const Error&) {
      // It is rolled back when the connection closes, or when the file is next opened.
    }
  }

  void commit() {
    if (open_) connection_.end(true);
    open_ = false;
  }

 private:
  Connection& connection_;
  bool open_;
};

/// The Error for a damaged library.
struct Damage : Error {
  Damage(const std::string& path, std::string_view what)
      : Error(Kind::damage, path + ": damaged (" + std::string(what) + "); run `earmark check --repair`"),
        library(path),
        fault(what) {}

  std::string library;
  std::string fault;
};

[[noreturn]] inline void fail_damaged(const std::string& path, std::string_view what) {
  throw Damage(path, what);
}

}  // namespace earmark
