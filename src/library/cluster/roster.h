#pragma once

#include <filesystem>

#include "earmark/cluster.h"
#include "library/cluster/share.h"
#include "library/store/ledger.h"

namespace earmark {

/// A node, as it last described itself.
struct Peer {
  std::string url;
  std::string key_digest;
  Share share;
  bool ready = false;
  int64_t position = 0;
  int64_t milliseconds = 0;  ///< of sound in its share
  bool alive = true;         ///< whether its lease held when the roster was read

  /// A node's own copy of the roster lists it with no URL, since it answers itself without the network.
  [[nodiscard]] bool is_self() const { return url.empty(); }
};

/// All that a search needs to know of PostgreSQL.
struct Roster {
  int64_t library = 0;
  StoredSettings settings;
  std::vector<Peer> peers;
};

Roster read_roster(Ledger& truth);

/// Takes out a lease of a few seconds, or renews it. Nodes that have been dead for long are struck off.
/// Returns false if the role may not.
bool renew_lease(Ledger& truth, const Peer& self);
void give_up_lease(Ledger& truth, const std::string& url);

/// A copy lets searches go on while PostgreSQL is down. Neither of these throws.
void save_roster(const Roster& roster, const std::filesystem::path& file);
std::optional<Roster> load_roster(const std::filesystem::path& file);

ClusterStatus status_of(Ledger& truth);

}  // namespace earmark
