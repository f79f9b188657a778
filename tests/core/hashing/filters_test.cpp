#include <gtest/gtest.h>

#include <map>
#include <set>

#include "core/hashing/bloom_filter.h"
#include "core/hashing/repeats.h"

namespace earmark::hashing {
namespace {

TEST(BloomShape, TakesNinePointSixBitsAndSevenHashesForOnePercent) {
  const BloomShape shape(100'000, 0.01);
  EXPECT_NEAR(static_cast<double>(shape.cells) / 100'000, 9.6, 0.02);
  EXPECT_EQ(shape.hashes, 7U);
  EXPECT_THROW(BloomShape(10, 0), std::invalid_argument);
}

template <class Filter>
double share_claimed(const Filter& filter, uint64_t begin, uint64_t end) {
  double claimed = 0;
  for (uint64_t key = begin; key < end; ++key) claimed += filter.may_contain(key) ? 1 : 0;
  return claimed / static_cast<double>(end - begin);
}

TEST(BloomFilter, DeniesNothingItHoldsAndErrsAtItsRate) {
  for (const double rate : {0.1, 0.01, 0.002}) {
    BloomFilter<uint64_t> filter(20'000, rate);
    for (uint64_t key = 0; key < 20'000; ++key) filter.insert(key);
    EXPECT_EQ(share_claimed(filter, 0, 20'000), 1);
    EXPECT_NEAR(share_claimed(filter, 20'000, 320'000), rate, 0.15 * rate);
  }
}

TEST(CountingBloomFilter, ForgetsWhatIsRemoved) {
  CountingBloomFilter<uint64_t> filter(20'000, 0.01);
  EXPECT_NEAR(static_cast<double>(filter.bytes()) / 20'000, 4.8, 0.02);
  for (uint64_t key = 0; key < 40'000; ++key) filter.insert(key);
  for (uint64_t key = 20'000; key < 40'000; ++key) ASSERT_TRUE(filter.remove(key));
  EXPECT_EQ(share_claimed(filter, 0, 20'000), 1);
  EXPECT_NEAR(share_claimed(filter, 20'000, 40'000), 0.01, 0.003);
}

TEST(CountingBloomFilter, NeverDeniesAKeyEvenWhenCountersOverflow) {
  std::mt19937 random(5);
  CountingBloomFilter<uint64_t> filter(20, 0.05);
  std::multiset<uint64_t> model;
  for (int step = 0; step < 3000; ++step) {
    const uint64_t key = random() % 30;
    if (const auto held = model.find(key); held != model.end() && random() % 2 == 0) {
      model.erase(held);
      filter.remove(key);
    } else {
      model.insert(key);
      filter.insert(key);
    }
    for (const uint64_t held : model) ASSERT_TRUE(filter.may_contain(held));
  }
}

TEST(FindRepeats, FindsExactlyWhatAMapFindsInTwoPasses) {
  std::mt19937 random(6);
  std::vector<uint64_t> keys(30'000);
  std::map<uint64_t, std::vector<size_t>> model;
  for (size_t i = 0; i < keys.size(); ++i) model[keys[i] = random() % 500'000].push_back(i);
  std::set<std::vector<size_t>> expected;
  for (const auto& [key, places] : model) {
    if (places.size() > 1) expected.insert(places);
  }
  int passes = 0;
  const auto groups = find_repeats<uint64_t, size_t, UniversalHash>(keys.size(), [&](auto emit) {
    ++passes;
    for (size_t i = 0; i < keys.size(); ++i) emit(keys[i], i);
  });
  EXPECT_EQ(std::set(groups.begin(), groups.end()), expected);
  EXPECT_GT(expected.size(), 500U);
  EXPECT_EQ(passes, 2);
}

}  // namespace
}  // namespace earmark::hashing
