#pragma once

// A library on PostgreSQL, searched by many machines. docs/cluster.md tells how the parts fit.

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "earmark/earmark.h"

namespace earmark {

/// Whether a library's location is a PostgreSQL address, and not a file.
EARMARK_API bool is_shared_library(const std::filesystem::path& location);

/// A library's location with no password in it, for messages.
EARMARK_API std::string library_name(const std::filesystem::path& location);

struct NodeOptions {
  std::filesystem::path cache = {};  ///< a folder; empty for one under $XDG_CACHE_HOME
  int shard = 1;                     ///< from 1
  int shards = 1;
  std::string token = {};  ///< what it shows to the other nodes
  /// Told when PostgreSQL goes out of reach and comes back, from another thread.
  std::function<void(const std::string&)> on_trouble = {};
};

/// Keeps a cache of one shard in step with PostgreSQL, and answers other nodes from it. It is thread-safe.
/// The caller carries their requests: the body of `POST /shard` goes to `answer`, and the result goes back.
class EARMARK_API Node {
 public:
  Node(const std::filesystem::path& location, const NodeOptions& options);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  /// Searches all the shards: this one at first hand, and the others through their nodes.
  [[nodiscard]] Library library() const;
  /// Joins the cluster. For HTTPS, `key_digest` is the base64 SHA-256 of the server's public key.
  void advertise(const std::string& url, const std::string& key_digest = {});
  /// Leaves it. Requests are still answered.
  void withdraw();
  /// Whether the cache has caught up.
  [[nodiscard]] bool ready() const;
  [[nodiscard]] std::string answer(std::string_view request) const;

 private:
  Library library_;
};

struct NodeStatus {
  std::string url;
  int shard = 1;
  int shards = 1;
  bool alive = false;  ///< whether its lease holds
  bool ready = false;
  std::int64_t lag = 0;  ///< changes that it has yet to take in
  double hours = 0;
};

struct ClusterStatus {
  struct Shard {
    int shard = 1;
    int shards = 1;
    int nodes = 0;  ///< that are alive and ready
  };

  std::vector<NodeStatus> nodes;
  /// Those of each number of shards that some living node has.
  std::vector<Shard> shards;
  std::int64_t jobs = 0;  ///< files in the queue
};

EARMARK_API ClusterStatus cluster_status(const std::filesystem::path& location);

}  // namespace earmark
