#include <gtest/gtest.h>

#include <set>

#include "core/hashing/hash_functions.h"
#include "core/hashing/perfect_hash.h"

namespace earmark::hashing {
namespace {

TEST(HornerHash, GivesTheTextbookValueForHello) {
  EXPECT_EQ(horner_hash("HELLO", 26, UINT64_MAX), 3'276'872U);
  EXPECT_EQ(horner_hash("HELLO", 26, 31), 17U);
  EXPECT_EQ(HornerHash()("ab"), 97U * 257 + 98);
}

TEST(FloatHash, IsTheBitPatternAndJoinsTheZeros) {
  EXPECT_EQ(FloatHash()(261.63F), 1132646564U);
  EXPECT_EQ(FloatHash()(-0.0F), FloatHash()(0.0F));
}

TEST(Fnv1a, GivesThePublishedValues) {
  EXPECT_EQ(fnv1a(""), 0xCBF29CE484222325U);
  EXPECT_EQ(fnv1a("a"), 0xAF63DC4C8601EC8CU);
  EXPECT_EQ(fnv1a("foobar"), 0x85944171F73967E8U);
  EXPECT_EQ(Fnv1aHash()(uint64_t{0x6867666564636261}), fnv1a("abcdefgh"));
}

TEST(ModuloHash, IsTheRemainder) {
  EXPECT_EQ(ModuloHash()(12345), 12345U);
  EXPECT_EQ(ModuloHash()(uint64_t{1} << 32U), 5U);
}

TEST(Modulus, AgreesWithDivision) {
  std::mt19937 random(1);
  for (int i = 0; i < 100'000; ++i) {
    const auto divisor = static_cast<uint32_t>(random() >> (i % 32)) | 1U;
    const auto value = static_cast<uint32_t>(random());
    ASSERT_EQ(Modulus(divisor)(value), value % divisor);
  }
}

TEST(Primes, NextPrimeSkipsSquares) {
  EXPECT_EQ(next_prime(0), 2U);
  EXPECT_EQ(next_prime(24), 29U);
  EXPECT_EQ(next_prime(120), 127U);
  EXPECT_EQ(next_prime(1'000'000), 1'000'003U);
}

template <class Hash>
double collision_rate_over_seeds(uint64_t one, uint64_t other, uint64_t buckets) {
  constexpr uint64_t kSeeds = 4000;
  double collisions = 0;
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    const Hash hash(seed);
    collisions += hash(one) % buckets == hash(other) % buckets ? 1 : 0;
  }
  return collisions / kSeeds;
}

TEST(RandomHashes, LetAnyTwoKeysCollideOnceInM) {
  // These two always collide under the division method.
  EXPECT_NEAR(collision_rate_over_seeds<UniversalHash>(5, 5 + 11 * 1000, 11), 1.0 / 11, 0.015);
  EXPECT_NEAR(collision_rate_over_seeds<TabulationHash>(5, 5 + 11 * 1000, 11), 1.0 / 11, 0.015);
}

template <class Hash>
double share_of_empty_buckets() {
  constexpr uint64_t kBuckets = 20'011;
  const Hash hash;
  std::mt19937_64 random(2);
  std::set<uint64_t> used;
  for (uint64_t i = 0; i < kBuckets; ++i) used.insert(hash(random()) % kBuckets);
  return 1 - static_cast<double>(used.size()) / kBuckets;
}

TEST(Hashes, LeaveOneBucketInEEmptyAtLoadOne) {
  for (const double share :
       {share_of_empty_buckets<ModuloHash>(), share_of_empty_buckets<Fnv1aHash>(),
        share_of_empty_buckets<UniversalHash>(), share_of_empty_buckets<TabulationHash>()}) {
    EXPECT_NEAR(share, 0.3679, 0.01);
  }
}

TEST(PerfectHash, NumbersItsWordsWithNoGapAndKnowsNoOthers) {
  constexpr auto kWords =
      std::to_array<std::string_view>({"do", "re", "mi", "fa", "sol", "la", "ti", "ut", "si"});
  constexpr PerfectHash kHash(kWords);
  static_assert(kHash.find("sol").has_value());
  std::set<size_t> slots;
  for (const std::string_view word : kWords) slots.insert(kHash.find(word).value_or(99));
  EXPECT_EQ(slots, (std::set<size_t>{0, 1, 2, 3, 4, 5, 6, 7, 8}));
  EXPECT_FALSE(kHash.find("so"));
  EXPECT_FALSE(kHash.find(""));
  EXPECT_THROW(PerfectHash(std::to_array<std::string_view>({"do", "do"})), std::invalid_argument);
}

}  // namespace
}  // namespace earmark::hashing
