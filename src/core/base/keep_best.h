#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace earmark {

/// Keeps the `count` items of the highest value, in no order.
template <class T, class Value>
void keep_best(std::vector<T>& items, size_t count, Value value) {
  if (items.size() <= count) return;
  std::ranges::nth_element(items, items.begin() + static_cast<ptrdiff_t>(count), std::greater(), value);
  items.resize(count);
}

}  // namespace earmark
