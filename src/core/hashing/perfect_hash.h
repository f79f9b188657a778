#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "core/hashing/hash_functions.h"

namespace earmark::hashing {

/// A minimal perfect hash of N different words onto 0 … N − 1, which can be built at compile time.
/// It works by hash and displace: words fall into buckets, and each bucket, fullest first, looks for a
/// seed that sends all its words to free slots.
template <size_t N>
class PerfectHash {
 public:
  constexpr explicit PerfectHash(const std::array<std::string_view, N>& words) {
    std::array<uint64_t, N> hashes{};
    std::array<size_t, N> fill{};
    for (size_t i = 0; i < N; ++i) ++fill[(hashes[i] = fnv1a(words[i])) % N];
    std::array<bool, N> taken{};
    for (size_t size = N; size > 0; --size) {
      for (size_t bucket = 0; bucket < N; ++bucket) {
        while (fill[bucket] == size && !place(bucket, hashes, taken)) {
          if (++seeds_[bucket] == UINT16_MAX) throw std::invalid_argument("a word occurs twice");
        }
      }
    }
    for (size_t i = 0; i < N; ++i) words_[slot_of(hashes[i])] = words[i];
  }

  /// The slot of `word`, if it is one of the words.
  [[nodiscard]] constexpr std::optional<size_t> find(std::string_view word) const {
    const size_t slot = slot_of(fnv1a(word));
    return words_[slot] == word ? std::optional(slot) : std::nullopt;
  }

 private:
  [[nodiscard]] constexpr size_t slot_of(uint64_t hash) const {
    return scramble(hash + seeds_[hash % N]) % N;
  }

  constexpr bool place(size_t bucket, const std::array<uint64_t, N>& hashes,
                       std::array<bool, N>& taken) const {
    std::array<bool, N> tried = taken;
    for (const uint64_t hash : hashes) {
      if (hash % N != bucket) continue;
      if (tried[slot_of(hash)]) return false;
      tried[slot_of(hash)] = true;
    }
    taken = tried;
    return true;
  }

  std::array<uint16_t, N> seeds_{};
  std::array<std::string_view, N> words_{};
};

}  // namespace earmark::hashing
