#pragma once

#include <memory>
#include <vector>

#include "core/fingerprint/settings.h"
#include "core/index/records.h"
#include "core/index/unpacked.h"

namespace earmark {

/// A table of f1:f2:Δt key → chain of records: a stored segment, or the table in memory.
class Chains {
 public:
  Chains() = default;
  Chains(const Chains&) = delete;
  Chains& operator=(const Chains&) = delete;
  virtual ~Chains() = default;

  /// Replaces `chain` by the positions of a key, in rising order.
  virtual void read(KeyHash hash, std::vector<Position>& chain) = 0;
  /// Hears which keys will be read next, in rising order.
  virtual void expect(std::span<const KeyHash> /*hashes*/) {}
  /// All the chains in memory, if that pays with so many more `lookups` to come. They last as long as the
  /// table.
  virtual const Unpacked* unpacked(size_t /*lookups*/) { return nullptr; }
  /// About how long that chain is, at less cost than reading it.
  virtual float estimate(KeyHash hash) = 0;

  /// Of the same songs, on the same line.
  virtual Records& triplets() = 0;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual uint64_t records() const = 0;
  [[nodiscard]] double mean_chain() const { return static_cast<double>(records()) / kKeyHashes; }
};

/// The length of all the tables' lines, which is a little more than that of the songs. Long empty
/// stretches bring no chance matches, and count for little.
double hours_in(std::span<const std::unique_ptr<Chains>> tables, const Settings& settings);

}  // namespace earmark
