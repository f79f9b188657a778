#include <gtest/gtest.h>

#include <random>

#include "fuzz/targets.h"

namespace earmark {
namespace {

std::string mutated(std::string bytes, std::mt19937& random) {
  for (unsigned edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const size_t at = random() % (random() % 3 == 0 ? std::min<size_t>(bytes.size(), 16) : bytes.size());
    const unsigned kind = random() % 8;
    if (kind == 0) bytes.resize(at);
    if (kind == 1) bytes.insert(at, bytes.substr(random() % bytes.size(), random() % 9));
    if (kind == 2) bytes[at] = static_cast<char>(random());
    if (kind > 2) bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
  }
  return bytes;
}

TEST(Fuzz, ParsersKeepTheirPromisesOnDamagedInput) {
  constexpr int kRounds = 2500;
  for (const FuzzTarget& target : kFuzzTargets) {
    std::mt19937 random(1);
    const std::string sample = target.sample();
    ASSERT_TRUE(target.accepts(sample)) << target.name;
    int accepted = 0;
    for (int round = 0; round < kRounds; ++round) accepted += target.accepts(mutated(sample, random)) ? 1 : 0;
    EXPECT_GT(accepted, kRounds / 50) << target.name << ": the damage never gets past the first check";
    EXPECT_LT(accepted, kRounds - kRounds / 50) << target.name << ": nothing is refused";
  }
}

}  // namespace
}  // namespace earmark
