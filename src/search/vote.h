#pragma once

#include "search/alignment.h"
#include "search/plan.h"
#include "search/tally.h"

namespace earmark {

struct Proposal {
  Alignment alignment;
  float votes = 0;  ///< matching keys, each weighted by its promise and its rarity
};

/// Counts matching keys for each song and offset. For one thread.
class Voter {
 public:
  /// The places with the most votes under each scaling, best first.
  std::vector<Proposal> vote(std::span<const std::unique_ptr<Chains>> tables, std::span<const ClipPair> pairs,
                             std::span<const Scaling> scalings, const Budget& budget);

 private:
  /// A chain among `positions_`.
  struct Fetched {
    uint32_t begin = 0;
    uint32_t length = 0;
    float log_rarity = 0;
  };

  void fetch(Chains& table, const Round& round, size_t most_votes);
  void cast(const Chains& table, std::span<const Round::Ballot> ballots);

  std::vector<Position> chain_;
  std::vector<Position> positions_;
  std::vector<Fetched> fetched_;
  Tally tally_;
};

}  // namespace earmark
