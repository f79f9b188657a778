#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/hashing/hash_functions.h"
#include "core/hashing/primes.h"

namespace earmark::hashing {

/// A dictionary by separate chaining, with a prime number of buckets. The nodes live in one array and
/// link by index, so an insertion allocates nothing of its own. Any change invalidates pointers to values.
template <class Key, class Value, class Hash = ModuloHash>
class ChainedDictionary {
 public:
  explicit ChainedDictionary(double max_load_factor = 0.75, Hash hash = Hash())
      : hash_(std::move(hash)), max_load_factor_(max_load_factor) {}

  /// Adds the entry unless `key` is present. Returns the key's value, and whether it is new.
  std::pair<Value*, bool> insert(const Key& key, Value value) {
    if (Value* const present = find(key)) return {present, false};
    if (static_cast<double>(size() + 1) > max_load_factor_ * static_cast<double>(bucket_count())) {
      resize(2 * bucket_count());
    }
    uint32_t& head = heads_[bucket_of(key)];
    nodes_.push_back({key, head, std::move(value)});
    head = static_cast<uint32_t>(size() - 1);
    return {&nodes_.back().value, true};
  }

  Value& operator[](const Key& key) { return *insert(key, Value()).first; }

  /// The value of `key`, or null.
  [[nodiscard]] const Value* find(const Key& key) const {
    for (uint32_t at = heads_[bucket_of(key)]; at != kEnd; at = nodes_[at].next) {
      if (nodes_[at].key == key) return &nodes_[at].value;
    }
    return nullptr;
  }
  [[nodiscard]] Value* find(const Key& key) { return const_cast<Value*>(std::as_const(*this).find(key)); }

  /// Returns whether `key` was present.
  bool remove(const Key& key) {
    uint32_t& link = link_to(key);
    const uint32_t gap = link;
    if (gap == kEnd) return false;
    link = nodes_[gap].next;
    if (gap != size() - 1) {  // the last node fills the gap
      link_to(nodes_.back().key) = gap;
      nodes_[gap] = std::move(nodes_.back());
    }
    nodes_.pop_back();
    return true;
  }

  /// Rehashes into the least prime number of buckets that is `buckets` or more and keeps the load factor.
  void resize(size_t buckets) {
    const auto needed = static_cast<size_t>(static_cast<double>(size()) / max_load_factor_) + 1;
    heads_.assign(next_prime(std::max(buckets, needed)), kEnd);
    modulus_ = Modulus(static_cast<uint32_t>(heads_.size()));
    for (uint32_t at = 0; at < size(); ++at) {
      nodes_[at].next = std::exchange(heads_[bucket_of(nodes_[at].key)], at);
    }
  }

  void clear() {
    nodes_.clear();
    std::ranges::fill(heads_, kEnd);
  }

  /// Calls `visit(key, value)` for every entry.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const Node& node : nodes_) visit(node.key, node.value);
  }

  /// How many keys a search for `key` compares.
  [[nodiscard]] size_t probes(const Key& key) const {
    size_t count = 0;
    for (uint32_t at = heads_[bucket_of(key)]; at != kEnd; at = nodes_[at].next) {
      ++count;
      if (nodes_[at].key == key) break;
    }
    return count;
  }

  [[nodiscard]] size_t size() const { return nodes_.size(); }
  [[nodiscard]] size_t bucket_count() const { return heads_.size(); }
  [[nodiscard]] double load_factor() const {
    return static_cast<double>(size()) / static_cast<double>(bucket_count());
  }

 private:
  static constexpr uint32_t kEnd = UINT32_MAX;
  static constexpr uint32_t kFirstSize = 11;

  struct Node {
    Key key;
    uint32_t next;
    [[no_unique_address]] Value value;
  };

  [[nodiscard]] uint32_t bucket_of(const Key& key) const { return modulus_(fold(hash_(key))); }

  /// The link that leads to `key`'s node, or else the end of its chain.
  uint32_t& link_to(const Key& key) {
    uint32_t* link = &heads_[bucket_of(key)];
    while (*link != kEnd && !(nodes_[*link].key == key)) link = &nodes_[*link].next;
    return *link;
  }

  Hash hash_;
  double max_load_factor_;
  Modulus modulus_{kFirstSize};
  std::vector<uint32_t> heads_ = std::vector<uint32_t>(kFirstSize, kEnd);
  std::vector<Node> nodes_;
};

/// A set by separate chaining: a dictionary whose values take no room.
template <class Key, class Hash = ModuloHash>
class ChainedSet {
 public:
  /// Returns whether `key` is new.
  bool insert(const Key& key) { return table_.insert(key, {}).second; }
  bool remove(const Key& key) { return table_.remove(key); }
  void resize(size_t buckets) { table_.resize(buckets); }

  template <class Visit>
  void for_each(Visit visit) const {
    table_.for_each([&](const Key& key, Nothing) { visit(key); });
  }

  [[nodiscard]] bool contains(const Key& key) const { return table_.find(key) != nullptr; }
  [[nodiscard]] size_t size() const { return table_.size(); }
  [[nodiscard]] double load_factor() const { return table_.load_factor(); }

 private:
  struct Nothing {};
  ChainedDictionary<Key, Nothing, Hash> table_;
};

}  // namespace earmark::hashing
