#pragma once

#include "index/index.h"
#include "match/alignment.h"
#include "match/clip_keys.h"
#include "match/tally.h"

namespace earmark {

/// What a vote may cost for each scaling, summed over the index's tables.
/// It keeps a clip's time bounded in a library of any size.
struct Budget {
  size_t lookups = 0;
  size_t records = 0;
  size_t proposals = 0;
};

struct Scaling {
  double tempo = 1;
  double pitch = 1;
};

struct Proposal {
  Alignment alignment;
  float votes = 0;  ///< matching keys, each weighted by its promise and its rarity
};

/// Counts matching keys for each song and offset. For one thread.
class Voter {
 public:
  explicit Voter(Index& index) : index_(index) {}

  /// The places with the most votes under each scaling, best first. Past the budget, it leaves out the
  /// least promising pairs and the longest chains.
  std::vector<Proposal> vote(std::span<const ClipPair> pairs, std::span<const Scaling> scalings,
                             const Budget& budget);

 private:
  void cast(Chains& table, std::span<const Probe> probes);

  Index& index_;
  std::vector<Position> chain_;
  Tally tally_;
};

}  // namespace earmark
