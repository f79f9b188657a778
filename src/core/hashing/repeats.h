#pragma once

#include <utility>
#include <vector>

#include "core/hashing/bloom_filter.h"
#include "core/hashing/chained_table.h"

namespace earmark::hashing {

/// Groups the items that share a key, for keys that occur more than once. `scan(emit)` calls
/// `emit(key, item)` for about `count` items, and is run twice. The first pass notes the keys that a
/// Bloom filter has seen before; the second gathers just those, which drops the filter's mistakes.
/// Memory is ten bits an item, plus the repeats and about one key in five hundred.
template <class Key, class Item, class Hash, class Scan>
std::vector<std::vector<Item>> find_repeats(size_t count, Scan scan) {
  ChainedDictionary<Key, std::vector<Item>, Hash> suspects;
  {
    BloomFilter<Key, Hash> seen(count, 0.01);
    scan([&](const Key& key, const Item&) {
      if (seen.may_contain(key)) suspects.insert(key, {});
      seen.insert(key);
    });
  }
  scan([&](const Key& key, const Item& item) {
    if (auto* const group = suspects.find(key)) group->push_back(item);
  });
  std::vector<std::vector<Item>> groups;
  suspects.for_each([&](const Key&, const std::vector<Item>& group) {
    if (group.size() > 1) groups.push_back(group);
  });
  return groups;
}

}  // namespace earmark::hashing
