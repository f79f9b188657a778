#pragma once

#include <span>
#include <vector>

#include "core/index/layout.h"

namespace earmark {

/// A place where a song has a key.
struct Record {
  uint32_t key = 0;  ///< a pair's hash, or a triplet's key
  Position position = 0;

  auto operator<=>(const Record&) const = default;
};

/// The records of one kind of key, in order of chain; those of a segment, of key and then position. A *chain*
/// is those of one pair's hash, or of one triplet's shape, and chains are numbered by those.
class Records {
 public:
  Records() = default;
  Records(const Records&) = delete;
  Records& operator=(const Records&) = delete;
  virtual ~Records() = default;

  /// Appends the chains from `begin` up to `end`.
  virtual void read_range(uint32_t begin, uint32_t end, std::vector<Record>& records) = 0;
  /// Hears which chains will be read next, in rising order.
  virtual void expect(std::span<const uint32_t> /*chains*/) {}
  /// About how long a chain is, at less cost than reading it.
  virtual float estimate(uint32_t chain) = 0;
  [[nodiscard]] virtual uint64_t size() const = 0;
};

}  // namespace earmark
