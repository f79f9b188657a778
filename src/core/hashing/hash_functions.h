#pragma once

// Hash functions, and policies that hand them to the tables and filters. A policy maps a key to 64 bits.

#include <array>
#include <bit>
#include <cstdint>
#include <random>
#include <string_view>

#include "core/hashing/primes.h"

namespace earmark::hashing {

/// Reads `text` as a number in `base`, with `zero` as the digit 0, modulo `modulus`.
constexpr uint64_t horner_hash(std::string_view text, uint64_t base, uint64_t modulus, char zero = 'A') {
  Wide hash = 0;
  for (const char letter : text) hash = (hash * base + static_cast<uint8_t>(letter - zero)) % modulus;
  return static_cast<uint64_t>(hash);
}

/// A float's bit pattern. The two zeros are equal, so they hash alike.
constexpr uint32_t float_bits(float value) { return value == 0 ? 0 : std::bit_cast<uint32_t>(value); }

constexpr uint64_t kFnvBasis = 0xCBF29CE484222325;
constexpr uint64_t kFnvPrime = 0x100000001B3;

constexpr uint64_t fnv1a(std::string_view bytes) {
  uint64_t hash = kFnvBasis;
  for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * kFnvPrime;
  return hash;
}

/// Lets every bit of `hash` affect every bit of the result (the finaliser of SplitMix64).
constexpr uint64_t scramble(uint64_t hash) {
  hash = (hash ^ hash >> 30U) * 0xBF58476D1CE4E5B9;
  hash = (hash ^ hash >> 27U) * 0x94D049BB133111EB;
  return hash ^ hash >> 31U;
}

/// The division method: the key modulo the largest 32-bit prime, and then the table's own prime.
struct ModuloHash {
  static constexpr uint64_t kPrime = 4294967291;
  constexpr uint64_t operator()(uint64_t key) const { return key < kPrime ? key : key % kPrime; }
};

struct HornerHash {
  constexpr uint64_t operator()(std::string_view text) const {
    return horner_hash(text, 257, ModuloHash::kPrime, 0);
  }
};

struct FloatHash {
  constexpr uint64_t operator()(float key) const { return float_bits(key); }
};

struct Fnv1aHash {
  constexpr uint64_t operator()(std::string_view bytes) const { return fnv1a(bytes); }
  constexpr uint64_t operator()(uint64_t key) const {
    uint64_t hash = kFnvBasis;
    for (unsigned shift = 0; shift < 64; shift += 8) hash = (hash ^ (key >> shift & 0xFFU)) * kFnvPrime;
    return hash;
  }
};

/// (a·key + b) mod 2^61 − 1, with a and b drawn from the seed (Carter and Wegman). Over the seeds, two
/// different keys below that prime share one of m buckets with a chance of about 1/m.
class UniversalHash {
 public:
  constexpr explicit UniversalHash(uint64_t seed = 1)
      : a_(scramble(2 * seed + 1) % (kPrime - 1) + 1), b_(scramble(2 * seed + 2) % kPrime) {}

  constexpr uint64_t operator()(uint64_t key) const {
    const Wide product = static_cast<Wide>(a_) * key + b_;
    uint64_t sum = static_cast<uint64_t>(product & kPrime) + static_cast<uint64_t>(product >> 61U & kPrime) +
                   static_cast<uint64_t>(product >> 122U);
    sum = (sum & kPrime) + (sum >> 61U);
    return sum >= kPrime ? sum - kPrime : sum;
  }

 private:
  static constexpr uint64_t kPrime = (uint64_t{1} << 61U) - 1;
  uint64_t a_;
  uint64_t b_;
};

/// Simple tabulation: the exclusive-or of one random word for each byte of the key.
class TabulationHash {
 public:
  explicit TabulationHash(uint64_t seed = 1) {
    std::mt19937_64 random(seed);
    for (auto& table : tables_) {
      for (uint64_t& word : table) word = random();
    }
  }

  uint64_t operator()(uint64_t key) const {
    uint64_t hash = 0;
    for (unsigned byte = 0; byte < 8; ++byte) hash ^= tables_[byte][key >> (8 * byte) & 0xFFU];
    return hash;
  }

 private:
  std::array<std::array<uint64_t, 256>, 8> tables_{};
};

}  // namespace earmark::hashing
