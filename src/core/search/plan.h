#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/search/probes.h"
#include "core/search/scalings.h"

namespace earmark {

/// The keys of some scalings, which are read from a table together.
struct Round {
  struct Lookup {
    KeyHash hash;
    uint32_t probes;  ///< how many probes name it
  };
  /// A key where it stands in the clip.
  struct Probe {
    uint32_t lookup;
    uint16_t cell;
    uint16_t landmark;  ///< its index
    float prior;
  };

  size_t first_scaling = 0;
  /// In order of hash, so that they walk through a table's pages once.
  std::vector<Lookup> lookups;
  /// For each scaling.
  std::vector<std::vector<Probe>> probes;
};

/// The part of a budget that falls to `table`, which is one of `tables`.
double share_of(const Chains& table, std::span<const std::unique_ptr<Chains>> tables);

/// Chooses the keys to look up. Past the budget, it leaves out those whose prior is least for the length of
/// their chains, which it judges by the largest table.
std::vector<Round> plan_rounds(std::span<const std::unique_ptr<Chains>> tables,
                               std::span<const ClipLandmark> landmarks, std::span<const Scaling> scalings,
                               const Budget& budget);

}  // namespace earmark
