#pragma once

#include <atomic>
#include <span>
#include <vector>

namespace earmark {

/// A queue from one thread to one other, in which neither waits or allocates.
template <class T>
class Ring {
 public:
  explicit Ring(size_t room) : items_(room) {}

  /// Takes all of `items`, or none if they do not fit.
  bool push(std::span<const T> items) noexcept {
    size_t end = pushed_.load(std::memory_order_relaxed);
    if (end + items.size() > popped_.load(std::memory_order_acquire) + items_.size()) return false;
    for (const T& item : items) items_[end++ % items_.size()] = item;
    pushed_.store(end, std::memory_order_release);
    return true;
  }

  /// Fills all of `items`, or none if there are too few.
  bool pop(std::span<T> items) noexcept {
    size_t begin = popped_.load(std::memory_order_relaxed);
    if (begin + items.size() > pushed_.load(std::memory_order_acquire)) return false;
    for (T& item : items) item = items_[begin++ % items_.size()];
    popped_.store(begin, std::memory_order_release);
    return true;
  }

 private:
  std::vector<T> items_;
  std::atomic<size_t> pushed_ = 0;
  std::atomic<size_t> popped_ = 0;
};

}  // namespace earmark
