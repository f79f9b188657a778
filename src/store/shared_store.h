#pragma once

#include "store/ledger.h"

namespace earmark {

/// The key of the advisory lock by which writers take turns: "earmark".
constexpr int64_t kWritersLock = 0x6561726D61726B;

/// The entry of the PostgreSQL module. An Error of the kind `unavailable` means that the connection is lost.
using ConnectPostgres = Connection*(const std::string& address, const std::stop_token& stop);

/// One connection to a library on PostgreSQL, whose tables are in the schema `earmark`.
class SharedStore final : public Ledger {
 public:
  SharedStore(std::string address, const std::optional<StoredSettings>& if_new, std::stop_token stop);

  Connection& connection() override { return *connection_; }
  [[nodiscard]] Catalogue catalogue() override { return {*connection_, Catalogue::Home::postgres}; }
  [[nodiscard]] std::unique_ptr<Ledger> another() const override;
  int64_t bytes() override;

 private:
  bool holds_library();

  std::string address_;
  std::stop_token stop_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace earmark
