#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>

#include "library/store/catalogue.h"

namespace earmark {

/// How the library's songs were fingerprinted.
struct StoredSettings {
  int64_t fingerprint = 0;
  int64_t density = 0;
  int64_t fan_out = 0;

  bool operator==(const StoredSettings&) const = default;
};

/// One connection to a library's truth: its settings and its catalogue, in a file or on PostgreSQL.
class Ledger {
 public:
  enum class Access {
    read,
    write,
    salvage,   ///< write, to a file that may be damaged
    rehearse,  ///< write, to a throw-away file that keeps no index
  };

  Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  virtual ~Ledger() = default;

  [[nodiscard]] Transaction read() { return {connection(), Transaction::Kind::read}; }
  [[nodiscard]] Transaction write() { return {connection(), Transaction::Kind::write}; }

  virtual Connection& connection() = 0;
  [[nodiscard]] virtual Catalogue catalogue() = 0;
  /// Another connection to it, for reading.
  [[nodiscard]] virtual std::unique_ptr<Ledger> another() const = 0;
  virtual int64_t bytes() = 0;

  /// Throws if they are damaged, unless `trusting`.
  StoredSettings settings(bool trusting = false);
  const std::string& name() { return connection().name(); }
  /// Where it has none.
  void write_settings(const StoredSettings& settings);
};

/// The Error for a library that has yet to be made.
struct NoLibrary : Error {
  explicit NoLibrary(const std::string& name)
      : Error(Kind::library, name + ": no such library; `earmark index FOLDER` makes one") {}
};

/// Whether it is a postgresql:// address.
bool is_postgres(const std::filesystem::path& location);

/// With `if_new`, a missing library is made, with those settings. `stop` ends any wait.
std::unique_ptr<Ledger> open_ledger(const std::filesystem::path& location, Ledger::Access access,
                                    const std::optional<StoredSettings>& if_new = {},
                                    const std::stop_token& stop = {});

}  // namespace earmark
