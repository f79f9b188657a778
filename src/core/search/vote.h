#pragma once

#include <functional>

#include "core/search/alignment.h"
#include "core/search/histogram.h"
#include "core/search/plan.h"
#include "core/search/triplet_probes.h"

namespace earmark {

/// For each batch, the best first.
using Proposals = std::vector<std::vector<Proposal>>;

/// Keys to count under some scalings.
struct QueryBatch {
  std::vector<Scaling> scalings;
  std::span<const ClipLandmark> landmarks;
  Budget budget;
  size_t kept = 0;  ///< of its proposals
};

/// Counts matching keys for each song and offset. For one thread.
class Voter {
 public:
  /// The places in one table with the most votes, under each scaling of one round. `share` is the table's.
  std::vector<Proposal> count(Chains& table, double share, const QueryBatch& batch, const Round& round);

 private:
  /// A chain, from `chains_` on.
  struct Fetched {
    uint32_t begin = 0;
    uint32_t length = 0;
  };

  void look_up(const Unpacked& table, const Round& round, size_t most_votes);
  void fetch(Chains& table, const Round& round, size_t most_votes);
  void cast(const Chains& table, std::span<const Round::Probe> probes);
  std::vector<Proposal> best_supported(const Chains& table, const QueryBatch& batch, const Scaling& scaling,
                                       size_t count);

  std::vector<KeyHash> hashes_;
  std::vector<Position> chain_;
  std::vector<Position> positions_;
  const Position* chains_ = nullptr;  ///< those positions, or an unpacked table's
  std::vector<Fetched> fetched_;
  std::vector<const Round::Probe*> cast_;  ///< those of one scaling that have a chain
  Histogram histogram_;
};

/// What one thread votes with.
struct Worker {
  std::span<const std::unique_ptr<Chains>> tables;
  Voter* voter;
};

/// Calls `work(worker, i)` for each i below `count`, on the threads of so many `workers`.
using ShareOut = void(size_t workers, size_t count, const std::function<void(size_t, size_t)>& work);

/// Does it all on the caller's thread.
ShareOut one_by_one;

/// The workers hold the same tables, and share the work. How many they are makes no difference to the result.
Proposals vote_in(std::span<const Worker> workers, std::span<const QueryBatch> batches,
                  ShareOut* share_out = one_by_one);
std::vector<Proposal> vote_in(std::span<const Worker> workers, const TripletQuery& query,
                              ShareOut* share_out = one_by_one);

}  // namespace earmark
