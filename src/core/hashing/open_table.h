#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/hashing/hash_functions.h"
#include "core/hashing/primes.h"

namespace earmark::hashing {

// A probing policy gives the distance from the `attempt`th slot tried to the next, below `slots`.
// With a prime number of slots, each policy finds a free one while the load is at most kMostLoad.

struct LinearProbing {
  static constexpr double kMostLoad = 0.95;
  static uint32_t step(uint64_t /*hash*/, uint32_t /*attempt*/, uint32_t /*slots*/) { return 1; }
};

/// Tries home + 1, 4, 9, …, which reaches half of the slots.
struct QuadraticProbing {
  static constexpr double kMostLoad = 0.5;
  static uint32_t step(uint64_t /*hash*/, uint32_t attempt, uint32_t /*slots*/) { return 2 * attempt - 1; }
};

struct DoubleHashProbing {
  static constexpr double kMostLoad = 0.95;
  static uint32_t step(uint64_t hash, uint32_t /*attempt*/, uint32_t slots) {
    return 1 + static_cast<uint32_t>((scramble(hash) >> 32U) * (slots - 1) >> 32U);
  }
};

/// A dictionary by open addressing. A removed entry leaves a tombstone, which a later insertion reuses
/// or a rehash drops. An insertion invalidates pointers to values.
template <class Key, class Value, class Probing = LinearProbing, class Hash = ModuloHash>
class OpenTable {
 public:
  /// Makes room for `expected` entries.
  explicit OpenTable(size_t expected = 0, double max_load_factor = 0.5, Hash hash = Hash())
      : hash_(std::move(hash)), max_load_factor_(std::min(max_load_factor, Probing::kMostLoad)) {
    rehash(expected);
  }

  /// Adds the entry unless `key` is present. Returns the key's value, and whether it is new.
  std::pair<Value*, bool> insert(const Key& key, Value value) {
    if (used_ >= most_used_) rehash(2 * size_);
    Slot& slot = slots_[search(key).slot];
    if (slot.state == State::full) return {&slot.value, false};
    used_ += slot.state == State::free ? 1 : 0;
    ++size_;
    slot = {key, std::move(value), State::full};
    return {&slot.value, true};
  }

  Value& operator[](const Key& key) { return *insert(key, Value()).first; }

  /// The value of `key`, or null.
  [[nodiscard]] const Value* find(const Key& key) const {
    const Slot& slot = slots_[search(key).slot];
    return slot.state == State::full ? &slot.value : nullptr;
  }

  /// Returns whether `key` was present.
  bool remove(const Key& key) {
    Slot& slot = slots_[search(key).slot];
    if (slot.state != State::full) return false;
    slot = {Key(), Value(), State::tombstone};
    --size_;
    return true;
  }

  /// Calls `visit(key, value)` for every entry.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const Slot& slot : slots_) {
      if (slot.state == State::full) visit(slot.key, slot.value);
    }
  }

  /// How many slots a search for `key` looks at.
  [[nodiscard]] size_t probes(const Key& key) const { return search(key).probes; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] size_t slot_count() const { return slots_.size(); }
  [[nodiscard]] double load_factor() const {
    return static_cast<double>(size_) / static_cast<double>(slots_.size());
  }

 private:
  enum class State : uint8_t { free, full, tombstone };
  struct Slot {
    Key key{};
    Value value{};
    State state = State::free;
  };
  struct Found {
    uint32_t slot;  ///< the key's slot, or else the one where it would go
    uint32_t probes;
  };

  [[nodiscard]] Found search(const Key& key) const {
    const uint64_t hash = hash_(key);
    const auto slots = static_cast<uint32_t>(slots_.size());
    uint32_t reusable = slots;
    uint32_t at = modulus_(fold(hash));
    for (uint32_t attempt = 1;; ++attempt) {
      const Slot& slot = slots_[at];
      if (slot.state == State::free) return {reusable < slots ? reusable : at, attempt};
      if (slot.state == State::full && slot.key == key) return {at, attempt};
      if (slot.state == State::tombstone && reusable == slots) reusable = at;
      at += Probing::step(hash, attempt, slots);
      if (at >= slots) at -= slots;
    }
  }

  void rehash(size_t entries) {
    const auto wanted = static_cast<size_t>(static_cast<double>(entries + 4) / max_load_factor_) + 1;
    std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(next_prime(wanted)));
    modulus_ = Modulus(static_cast<uint32_t>(slots_.size()));
    most_used_ = static_cast<size_t>(max_load_factor_ * static_cast<double>(slots_.size()));
    used_ = size_;
    for (Slot& slot : old) {
      if (slot.state == State::full) slots_[search(slot.key).slot] = std::move(slot);
    }
  }

  Hash hash_;
  double max_load_factor_;
  Modulus modulus_{1};
  std::vector<Slot> slots_;
  size_t size_ = 0;
  size_t used_ = 0;  ///< entries and tombstones
  size_t most_used_ = 0;
};

}  // namespace earmark::hashing
