#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

namespace earmark {

/// A stable sort by `key`, which is below 2 to the power of `bits`. `spare` is working memory.
template <class T, class Key>
void radix_sort(std::vector<T>& items, std::vector<T>& spare, unsigned bits, Key key) {
  constexpr unsigned kMostDigitBits = 9;
  const unsigned passes = (bits + kMostDigitBits - 1) / kMostDigitBits;
  const unsigned digit_bits = (bits + passes - 1) / std::max(passes, 1U);
  spare.resize(items.size());
  for (unsigned shift = 0; shift < bits; shift += digit_bits) {
    const auto digit = [&](const T& item) { return key(item) >> shift & ((1U << digit_bits) - 1); };
    std::array<uint32_t, 1U << kMostDigitBits> starts{};
    for (const T& item : items) ++starts[digit(item)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const T& item : items) spare[starts[digit(item)]++] = item;
    items.swap(spare);
  }
}

}  // namespace earmark
