#pragma once

#include <bit>
#include <cstring>

#include "core/fingerprint/units.h"

namespace earmark {

/// Calls `visit` with each used bin whose flag is 1, in order. The other flags are 0, as most are.
template <class Visit>
void for_each_flagged_bin(const std::array<uint8_t, kBins>& flags, Visit visit) {
  static_assert(std::endian::native == std::endian::little);
  constexpr uint64_t kBytesToBits = 0x0102040810204080;  // which it gathers in the top byte
  for (int first = 0; first <= kHighestBin; first += 64) {
    uint64_t bits = 0;
    for (int part = 0; part < 64; part += 8) {
      uint64_t bytes = 0;
      std::memcpy(&bytes, &flags[first + part], sizeof bytes);
      bits |= bytes * kBytesToBits >> 56U << part;
    }
    for (; bits != 0; bits &= bits - 1) {
      const int bin = first + std::countr_zero(bits);
      if (bin >= kLowestBin && bin <= kHighestBin) visit(static_cast<uint16_t>(bin));
    }
  }
}

}  // namespace earmark
