#pragma once

#include <vector>

#include "index/layout.h"

namespace earmark {

/// A key after hashing. Only f1:f2 is scattered, by a multiplication that loses nothing, so the hash
/// stands for the key. Keys that differ in Δt alone stay neighbours, since a clip asks for them together.
using KeyHash = uint32_t;
constexpr KeyHash kKeyHashes = 1U << kKeyBits;

constexpr KeyHash hash_key(Key key) {
  constexpr uint32_t kGoldenRatio = 81007;  // 2^17 / φ, odd
  return ((key >> kStepBits) * kGoldenRatio << kStepBits | key % (1U << kStepBits)) % kKeyHashes;
}

/// A table of key → chain of records: a stored segment, or the table in memory.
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
  /// About how long that chain is, at less cost than reading it.
  virtual float estimate(KeyHash hash) = 0;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual uint64_t records() const = 0;
  [[nodiscard]] double mean_chain() const { return static_cast<double>(records()) / kKeyHashes; }
};

}  // namespace earmark
