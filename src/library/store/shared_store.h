#pragma once

#include "library/store/ledger.h"

namespace earmark {

/// The key of the advisory lock by which writers take turns: "earmark".
constexpr int64_t kWritersLock = 0x6561726D61726B;

/// The entry of the PostgreSQL module. An Error of the kind `unavailable` means that the connection is lost.
using ConnectPostgres = Connection*(const std::string& address, bool writing, const std::stop_token& stop);

/// Throws while the library's tables are missing, or a dump is being loaded into them.
void check_whole(Connection& connection);

/// One connection to a library on PostgreSQL, whose tables are in the schema `earmark`.
class SharedStore final : public Ledger {
 public:
  /// Opening it for writing moves it to the newest format, and prunes its changes.
  SharedStore(std::string address, Access access, const std::optional<StoredSettings>& if_new,
              std::stop_token stop);

  Connection& connection() override { return *connection_; }
  [[nodiscard]] Catalogue catalogue() override;
  [[nodiscard]] std::unique_ptr<Ledger> another() const override;
  int64_t bytes() override;

 private:
  /// 0 if there is no library. Throws if it is of a newer format.
  int64_t stored_format();
  void upgrade(const std::optional<StoredSettings>& if_new);
  void prune_changes();

  std::string address_;
  std::stop_token stop_;
  std::unique_ptr<Connection> connection_;
  int64_t format_ = 0;  ///< as it was last seen
};

}  // namespace earmark
