#include "library/cluster/roster.h"

#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

#include "library/cluster/wire.h"
#include "library/store/store.h"
#include "library/support/address.h"

namespace earmark {
namespace {

struct RosterLayout : Roster {
  void lay_out(auto& wire) {
    for (int64_t* const number : {&library, &settings.fingerprint, &settings.density, &settings.fan_out})
      wire.number(*number);
    wire.list(peers, UINT16_MAX, [&](Peer& peer) {
      wire.text(peer.url);
      wire.text(peer.key_digest);
      peer.share.lay_out(wire);
      wire.flag(peer.ready);
      wire.flag(peer.alive);
      wire.number(peer.milliseconds);
    });
  }
};

std::string bytes_of(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace

Roster read_roster(Ledger& truth) {
  Connection& connection = truth.connection();
  Roster roster{connection.number("SELECT identity FROM format"), truth.settings(), {}};
  const Rows rows = connection.query(
      "SELECT url, key_digest, shard, shards, ready, position, milliseconds, lease > now() FROM nodes "
      "WHERE shard BETWEEN 1 AND shards AND shards <= ? ORDER BY shards, shard, url",
      int64_t{kMostShards});
  while (rows->next()) {
    roster.peers.push_back({rows->text(0),
                            rows->text(1),
                            {static_cast<int>(rows->integer(2)), static_cast<int>(rows->integer(3))},
                            rows->integer(4) != 0,
                            rows->integer(5),
                            rows->integer(6),
                            rows->integer(7) != 0});
  }
  return roster;
}

bool renew_lease(Ledger& truth, const Peer& self) {
  if (truth.connection().number("SELECT has_table_privilege('nodes', 'INSERT') AND "
                                "current_setting('default_transaction_read_only') = 'off'") == 0)
    return false;
  truth.connection().run(
      "INSERT INTO nodes VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, now() + '5 s') ON CONFLICT (url) DO UPDATE SET "
      "(key_digest, shard, shards, ready, position, milliseconds, lease) = (?2, ?3, ?4, ?5, ?6, ?7, "
      "excluded.lease)",
      self.url, self.key_digest, int64_t{self.share.shard}, int64_t{self.share.shards},
      int64_t{self.ready ? 1 : 0}, self.position, self.milliseconds);
  // Not after an outage, when every lease has lapsed and ours is only the first to be renewed.
  truth.connection().run(
      "DELETE FROM nodes WHERE greatest(lease, pg_postmaster_start_time()) < now() - interval '1 hour'");
  return true;
}

void give_up_lease(Ledger& truth, const std::string& url) {
  truth.connection().run("DELETE FROM nodes WHERE url = ?", url);
}

void save_roster(const Roster& roster, const std::filesystem::path& file) {
  const std::string bytes = packed(RosterLayout{roster});
  if (bytes == bytes_of(file)) return;
  std::error_code ignored;
  std::filesystem::create_directories(file.parent_path(), ignored);
  try {
    const ScratchFile scratch(file);
    if (std::ofstream(scratch.path(), std::ios::binary) << bytes << std::flush) scratch.rename(file);
  } catch (const Error&) {
    // A node on a full disk still serves, and tries again at its next beat.
  }
}

std::optional<Roster> load_roster(const std::filesystem::path& file) {
  return or_bad_input([&]() -> Roster { return unpacked<RosterLayout>(bytes_of(file)); }).value;
}

ClusterStatus status_of(Ledger& truth) {
  const Transaction snapshot = truth.read();
  const std::vector<Peer> peers = read_roster(truth).peers;
  ClusterStatus status;
  status.jobs = truth.connection().number("SELECT count(*) FROM jobs");
  std::set<int> sets;
  for (const Peer& peer : peers) {
    const int64_t lag = truth.connection().number("SELECT count(*) FROM changes WHERE id > ?", peer.position);
    status.nodes.push_back({without_secrets(peer.url), peer.share.shard, peer.share.shards, peer.alive,
                            peer.ready, lag, static_cast<double>(peer.milliseconds) / 3'600'000});
    if (peer.alive) sets.insert(peer.share.shards);
  }
  for (const int shards : sets) {
    for (int shard = 1; shard <= shards; ++shard) {
      const auto serves = [&](const Peer& peer) {
        return peer.alive && peer.ready && peer.share == Share{shard, shards};
      };
      status.shards.push_back({shard, shards, static_cast<int>(std::ranges::count_if(peers, serves))});
    }
  }
  return status;
}

}  // namespace earmark
