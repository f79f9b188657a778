#pragma once

#include "core/hashing/chained_table.h"
#include "core/index/chains.h"
#include "core/index/triplet_table.h"

namespace earmark {

/// The chained hash table that takes new songs, until they are written out as a segment.
class MemoryTable final : public Chains {
 public:
  void add(SongId song, std::span<const Peak> peaks, const Settings& settings);

  void read(KeyHash hash, std::vector<Position>& chain) override;
  float estimate(KeyHash hash) override;
  Records& triplets() override { return triplets_; }
  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] uint64_t records() const override { return records_.size(); }

  /// The keys that have a chain, in rising order.
  [[nodiscard]] std::vector<KeyHash> hashes() const;

 private:
  struct Chain {
    uint32_t last = 0;
    uint32_t length = 0;
  };
  struct Link {
    Position position;
    uint32_t previous;
  };

  Layout layout_;
  hashing::ChainedDictionary<KeyHash, Chain> chains_;
  std::vector<Link> records_;
  TripletTable triplets_;
};

}  // namespace earmark
