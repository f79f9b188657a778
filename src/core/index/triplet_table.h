#pragma once

#include "core/fingerprint/triplets.h"
#include "core/index/records.h"

namespace earmark {

/// Triplets in memory. They are put in order when they are first read.
class TripletTable final : public Records {
 public:
  /// Takes the shapes from `begin` up to `end`, of a song whose stretch of the line begins at `start`.
  void add(Position start, std::span<const Peak> peaks, int density, Shape begin = 0, Shape end = kShapes);

  void read_range(Shape begin, Shape end, std::vector<Record>& records) override;
  float estimate(Shape shape) override { return static_cast<float>(chains(shape, shape + 1).size()); }
  [[nodiscard]] uint64_t size() const override { return records_.size(); }

 private:
  std::span<const Record> chains(Shape begin, Shape end);

  std::vector<Record> records_;
  size_t sorted_ = 0;             ///< how many of the first are in order
  std::vector<uint32_t> starts_;  ///< of each shape among those, and then their end
};

}  // namespace earmark
