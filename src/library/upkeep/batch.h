#pragma once

#include <functional>
#include <span>
#include <vector>

#include "library/segments/upkeep.h"
#include "library/support/stopwatch.h"

namespace earmark {

/// Gathers files on their way into a library, so that many share one commit and its wait for the disk. It
/// keeps the index up as well. What is still gathered when it is destroyed is dropped.
template <class Item>
class Batch {
 public:
  /// `store` commits the items, and only then reports them.
  Batch(Ledger& ledger, std::stop_token stop, std::function<void(std::span<Item>)> store)
      : ledger_(ledger), stop_(std::move(stop)), store_(std::move(store)) {}

  void add(Item item) {
    items_.push_back(std::move(item));
    if (items_.size() >= std::min(stored_ / kShareOfStored, kMostItems) || age_.seconds() > kLongestSeconds)
      flush();
  }

  void finish() {
    if (!items_.empty()) flush();
    settle_index(ledger_, stop_);
  }

 private:
  /// Batches grow with the run, so that its first files are reported at once.
  static constexpr size_t kShareOfStored = 4;
  /// Other writers wait while a batch is stored.
  static constexpr size_t kMostItems = 256;
  /// About this much work is done again after a run is stopped.
  static constexpr double kLongestSeconds = 1;

  void flush() {
    store_(items_);
    stored_ += items_.size();
    items_.clear();
    index_if_due(ledger_, stop_);
    age_ = {};
  }

  Ledger& ledger_;
  std::stop_token stop_;
  std::function<void(std::span<Item>)> store_;
  std::vector<Item> items_;
  size_t stored_ = 0;
  Stopwatch age_;
};

}  // namespace earmark
