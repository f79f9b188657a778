#pragma once

// SQLite checks its own structure but not the values in it, so each row of ours carries a checksum.

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/checksum.h"

namespace earmark {

inline uint64_t seal_field(uint64_t seal, std::string_view bytes) { return hashing::checksum(bytes, seal); }
inline uint64_t seal_field(uint64_t seal, int64_t number) { return seal_field(seal, std::to_string(number)); }

/// XXH3 of each field in turn, seeded with the result so far. Numbers count as their decimal digits.
template <class... Fields>
int64_t seal_of(const Fields&... fields) {
  uint64_t seal = 0;
  ((seal = seal_field(seal, fields)), ...);
  return static_cast<int64_t>(seal);
}

}  // namespace earmark
