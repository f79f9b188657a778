#pragma once

#include <functional>

#include "core/fingerprint/triplets.h"
#include "core/index/chains.h"

namespace earmark {

/// The table of some songs that never change. It takes less than half the memory of a MemoryTable, and no
/// call alters it, so any number of threads may read it.
class FixedTable final : public Chains {
 public:
  /// The songs' ids count from 0. Each one's peaks are asked for twice, in order: to count its keys, and to
  /// place them. They fit in kMostCells.
  FixedTable(size_t songs, const std::function<Peaks(size_t)>& peaks_of, const Settings& settings);

  void read(KeyHash hash, std::vector<Position>& chain) override;
  const Unpacked* unpacked(size_t /*lookups*/) override { return &pairs_; }
  float estimate(KeyHash hash) override { return static_cast<float>(pairs_.chain(hash).size()); }
  Records& triplets() override { return triplets_; }
  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] uint64_t records() const override { return pairs_.records(); }

 private:
  /// A shape's records are in the order of their songs.
  struct Triplets final : Records {
    /// Each song's stretch of the line has its place in `begins`.
    void place(std::span<const std::vector<Triplet>> of_songs, std::span<const Position> begins);
    void read_range(uint32_t begin, uint32_t end, std::vector<Record>& records) override;
    float estimate(uint32_t shape) override { return static_cast<float>(starts[shape + 1] - starts[shape]); }
    [[nodiscard]] uint64_t size() const override { return positions.size(); }

    std::vector<uint32_t> starts;  ///< of each shape's records, and then the end of the last
    std::vector<Position> positions;
    std::vector<uint16_t> sizes;  ///< the rest of each one's key
  };

  Layout layout_;
  Unpacked pairs_{0};
  Triplets triplets_;
};

}  // namespace earmark
