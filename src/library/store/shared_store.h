#pragma once

#include "library/store/ledger.h"

namespace earmark {

/// The key of the advisory lock by which writers take turns: "earmark".
constexpr int64_t kWritersLock = 0x6561726D61726B;

/// The entry of the PostgreSQL module. An Error of the kind `unavailable` means that the connection is lost.
using ConnectPostgres = Connection*(const std::string& address, const std::stop_token& stop);

/// One connection to a library on PostgreSQL, whose tables are in the schema `earmark`.
class SharedStore final : public Ledger {
 public:
  /// A library of an older format moves to the newest if it is opened for writing.
  SharedStore(std::string address, Access access, const std::optional<StoredSettings>& if_new,
              std::stop_token stop);

  Connection& connection() override { return *connection_; }
  [[nodiscard]] Catalogue catalogue() override;
  [[nodiscard]] std::unique_ptr<Ledger> another() const override;
  int64_t bytes() override;

 private:
  /// 0 if there is no library. Throws if it is of a newer format.
  int64_t stored_format();

  std::string address_;
  std::stop_token stop_;
  std::unique_ptr<Connection> connection_;
  int64_t format_ = 0;  ///< as it was last seen
};

}  // namespace earmark
