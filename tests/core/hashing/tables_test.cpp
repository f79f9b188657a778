#include <gtest/gtest.h>

#include <map>
#include <set>

#include "core/hashing/chained_table.h"
#include "core/hashing/open_table.h"

namespace earmark::hashing {
namespace {

template <class Table>
class AnyTable : public testing::Test {};
using Tables = testing::Types<ChainedDictionary<uint64_t, int>, ChainedDictionary<uint64_t, int, Fnv1aHash>,
                              OpenTable<uint64_t, int, LinearProbing>,
                              OpenTable<uint64_t, int, QuadraticProbing, UniversalHash>,
                              OpenTable<uint64_t, int, DoubleHashProbing, TabulationHash>>;
TYPED_TEST_SUITE(AnyTable, Tables, );

TYPED_TEST(AnyTable, DoesWhatAStandardMapDoes) {
  for (const uint64_t range : {7U, 300U, 20'000U}) {
    std::mt19937_64 random(range);
    TypeParam table;
    std::map<uint64_t, int> model;
    for (int step = 0; step < 30'000; ++step) {
      const uint64_t key = random() % range * 11;
      if (random() % 5 < 3) {
        const auto [value, is_new] = table.insert(key, step);
        ASSERT_EQ(is_new, model.emplace(key, step).second);
        ASSERT_EQ(*value, model[key]);
      } else {
        ASSERT_EQ(table.remove(key), model.erase(key) == 1);
      }
      const uint64_t other = random() % range * 11;
      ASSERT_EQ(table.find(other) != nullptr, model.contains(other));
      ASSERT_EQ(table.size(), model.size());
    }
    std::map<uint64_t, int> content;
    table.for_each([&](uint64_t key, int value) { content[key] = value; });
    EXPECT_EQ(content, model);
  }
}

TEST(ChainedDictionary, GrowsThroughPrimesAndKeepsItsLoadFactor) {
  ChainedDictionary<std::string, int, HornerHash> table(0.5);
  for (int i = 0; i < 2000; ++i) {
    table[std::to_string(i)] = i;
    ASSERT_LE(table.load_factor(), 0.5);
    ASSERT_TRUE(is_prime(table.bucket_count()));
  }
  table.resize(10'000);
  EXPECT_EQ(table.bucket_count(), 10'007U);
  table.resize(1);
  EXPECT_EQ(table.bucket_count(), 4001U);
  EXPECT_EQ(table["1234"], 1234);
}

TEST(ChainedSet, DoesWhatAStandardSetDoes) {
  std::mt19937 random(3);
  ChainedSet<float, FloatHash> set;
  std::set<float> model;
  for (int step = 0; step < 20'000; ++step) {
    const float key = static_cast<float>(random() % 500) / 8;
    ASSERT_EQ(set.contains(key), model.contains(key));
    ASSERT_TRUE(step % 3 == 0 ? set.remove(key) == (model.erase(key) == 1)
                              : set.insert(key) == model.insert(key).second);
  }
  std::set<float> content;
  set.for_each([&](float key) { content.insert(key); });
  EXPECT_EQ(content, model);
}

/// Fills the table to `load`, and compares mean probes with theory (Knuth, volume 3, section 6.4).
template <class Table>
void expect_probes(Table table, double load, double hit, double miss) {
  std::mt19937_64 random(4);
  while (table.load_factor() < load) table.insert(random(), 0);
  const auto keys = static_cast<double>(table.size());
  double hits = 0;
  double misses = 0;
  table.for_each([&](uint64_t key, int) {
    hits += static_cast<double>(table.probes(key));
    misses += static_cast<double>(table.probes(random()));
  });
  EXPECT_NEAR(hits / keys, hit, 0.05 * hit) << "at load " << load;
  EXPECT_NEAR(misses / keys, miss, 0.06 * miss) << "at load " << load;
}

TEST(Probes, FollowTheTheory) {
  for (const double a : {0.25, 0.45, 0.75}) {
    ChainedDictionary<uint64_t, int> chained(1);
    chained.resize(100'000);
    expect_probes(chained, a, 1 + a / 2, a);
    expect_probes(OpenTable<uint64_t, int, LinearProbing>(90'000, 0.9), a, (1 + 1 / (1 - a)) / 2,
                  (1 + 1 / (1 - a) / (1 - a)) / 2);
    expect_probes(OpenTable<uint64_t, int, DoubleHashProbing>(90'000, 0.9), a, -std::log(1 - a) / a,
                  1 / (1 - a));
    if (a > 0.5) continue;
    expect_probes(OpenTable<uint64_t, int, QuadraticProbing>(50'000), a, 1 - std::log(1 - a) - a / 2,
                  1 / (1 - a) - a - std::log(1 - a));
  }
}

TEST(OpenTable, DoesNotGrowOnTombstones) {
  OpenTable<uint64_t, int, QuadraticProbing> table;
  for (uint64_t key = 0; key < 50'000; ++key) {
    table.insert(key, 0);
    table.remove(key - 3);
  }
  EXPECT_EQ(table.size(), 3U);
  EXPECT_LT(table.slot_count(), 50U);
}

}  // namespace
}  // namespace earmark::hashing
