#pragma once

#include "index/index.h"
#include "match/alignment.h"
#include "match/clip_keys.h"

namespace earmark {

/// What a vote may cost, summed over the index's tables. It keeps a clip's time bounded in any library.
struct Budget {
  size_t lookups = 0;
  size_t records = 0;
  size_t proposals = 0;
};

struct Proposal {
  Alignment alignment;
  float votes = 0;  ///< matching keys, each weighted by its promise and its rarity
};

/// Counts matching keys for each song and offset. For one thread.
class Voter {
 public:
  explicit Voter(Index& index) : index_(index) {}

  /// The places with the most votes, best first. Past the budget, it leaves out the least promising
  /// probes and the longest chains.
  std::vector<Proposal> vote(std::span<const ClipPair> pairs, double tempo, double pitch, const Budget& budget);

 private:
  struct Score {
    Position cell;
    uint32_t votes;
  };

  std::vector<Score> vote_in(Chains& table, std::vector<Probe> probes, double most_records);
  template <class Count>
  void for_each_chain(Chains& table, std::span<const Probe> probes, Count count);

  Index& index_;
  std::vector<Position> chain_;
  std::vector<uint8_t> line_;
};

}  // namespace earmark
