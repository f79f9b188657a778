#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/search/probes.h"
#include "core/search/scalings.h"

namespace earmark {

/// What a vote may cost for each scaling, summed over the index's tables.
/// It keeps a clip's time bounded in a library of any size.
struct Budget {
  size_t lookups = 0;
  size_t records = 0;
  size_t proposals = 0;
  uint32_t least_votes = 1;  ///< for a proposal
  uint32_t shards = 1;       ///< so many indexes share the look-ups and the records
};

/// A key that is common in music is likelier to be the song's too, and backing discounts the chance matches
/// that it brings. So only this share of the log of its chain's length counts against it.
constexpr float kRarityShare = 0.25F;

/// A round is planned to bring no more votes from one table, which bounds its memory.
constexpr size_t kMostVotesAtOnce = 6'500'000;

/// The keys of some scalings, which are read from a table together.
struct Round {
  struct Lookup {
    KeyHash hash;
    uint32_t ballots;  ///< how many ballots name it
  };
  /// A key where it stands in the clip.
  struct Ballot {
    uint32_t lookup;
    uint16_t cell;
    uint16_t pair;  ///< its index
    float promise;
  };

  size_t first_scaling = 0;
  /// In order of hash, so that they walk through a table's pages once.
  std::vector<Lookup> lookups;
  /// For each scaling.
  std::vector<std::vector<Ballot>> ballots;
};

/// The part of a budget that falls to `table`, which is one of `tables`.
double share_of(const Chains& table, std::span<const std::unique_ptr<Chains>> tables);

/// Chooses the keys to look up. Past the budget, it leaves out those that promise the least for the length of
/// their chains, which it judges by the largest table.
std::vector<Round> plan_rounds(std::span<const std::unique_ptr<Chains>> tables,
                               std::span<const ClipPair> pairs, std::span<const Scaling> scalings,
                               const Budget& budget);

}  // namespace earmark
