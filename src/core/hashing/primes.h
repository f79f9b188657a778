#pragma once

#include <cstdint>

namespace earmark::hashing {

constexpr bool is_prime(uint64_t number) {
  if (number < 4) return number > 1;
  if (number % 2 == 0) return false;
  for (uint64_t divisor = 3; divisor * divisor <= number; divisor += 2) {
    if (number % divisor == 0) return false;
  }
  return true;
}

/// The least prime that is not below `number`.
constexpr uint64_t next_prime(uint64_t number) {
  while (!is_prime(number)) ++number;
  return number;
}

__extension__ using Wide = unsigned __int128;

/// Remainders by one divisor, from two multiplications (Lemire, Kaser and Kurz, 2019).
class Modulus {
 public:
  constexpr explicit Modulus(uint32_t divisor) : inverse_(UINT64_MAX / divisor + 1), divisor_(divisor) {}

  constexpr uint32_t operator()(uint32_t value) const {
    const uint64_t fraction = inverse_ * value;
    return static_cast<uint32_t>(static_cast<Wide>(fraction) * divisor_ >> 64U);
  }

 private:
  uint64_t inverse_;
  uint32_t divisor_;
};

/// A 64-bit hash in the 32 bits that a table's modulus takes.
constexpr uint32_t fold(uint64_t hash) { return static_cast<uint32_t>(hash ^ hash >> 32U); }

}  // namespace earmark::hashing
