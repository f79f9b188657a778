#include "core/search/histogram.h"

#include <gtest/gtest.h>

#include <random>

namespace earmark {
namespace {

TEST(Histogram, FindsWhatAnExhaustiveCountFinds) {
  std::mt19937 random(1);
  Layout layout;
  for (SongId song = 1; song <= 10; ++song) layout.add(song, 20, song == 4);
  Histogram histogram;
  for (const size_t wanted : {1U, 7U, 500U}) {
    std::vector<uint32_t> line(layout.cells() + 1);
    histogram.start(layout, 3000);
    for (int key = 0; key < 3000; ++key) {
      const std::array<Position, 1> chain{static_cast<Position>(random() % layout.cells())};
      const Position cell = random() % 200;
      const unsigned weight = 1 + random() % Histogram::kHeaviestVote;
      histogram.add(chain, cell, weight);
      if (chain[0] >= cell) line[chain[0] - cell] += weight;
    }
    std::vector<Histogram::Score> expected(layout.cells() / kBlockCells);
    for (Position cell = 0; cell < layout.cells(); ++cell) {
      const uint32_t votes = line[cell] == 0 || layout.at(cell).removed ? 0 : line[cell] + line[cell + 1];
      if (votes > expected[cell / kBlockCells].votes) expected[cell / kBlockCells] = {cell, votes};
    }
    std::erase(expected, Histogram::Score());
    std::ranges::stable_sort(expected, std::greater(), &Histogram::Score::votes);
    expected.resize(std::min(expected.size(), wanted));
    EXPECT_TRUE(histogram.finish(wanted) == expected);
  }
}

TEST(Histogram, JoinsNeighbouringCellsAnywhereOnTheLongestLine) {
  Layout layout;
  layout.add(1, kMostCells / kBlockCells);
  Histogram histogram;
  for (Position edge = 2; edge < kMostCells; edge *= 2) {
    histogram.start(layout, 1);
    histogram.add(std::array{edge - 1, edge}, 0, 5);
    EXPECT_TRUE(histogram.finish(1) == std::vector<Histogram::Score>({{edge - 1, 10}})) << edge;
  }
}

TEST(Histogram, LeavesOutBlocksWithTooFewVotes) {
  Layout layout;
  layout.add(1, 4);
  Histogram histogram;
  histogram.start(layout, 1);
  histogram.add(std::array<Position, 3>{300, 301, 900}, 0, 8);
  EXPECT_TRUE(histogram.finish(5, 9) == std::vector<Histogram::Score>({{300, 16}}));
}

TEST(Histogram, KnowsWhoVotedForEachScoreHoweverManyTheProbes) {
  std::mt19937 random(2);
  Layout layout;
  layout.add(1, kMostCells / kBlockCells);
  Histogram histogram;
  for (const uint32_t probes : {300U, 70'000U}) {  // the second leaves a stripe fewer bits
    std::vector<Position> cells;
    histogram.start(layout, probes);
    while (cells.size() < probes) {
      // On either side of the ends of stripes.
      cells.push_back(((1 + random() % 40) << 18U) - 2 + random() % 4);
      histogram.add(std::array{cells.back() + 9}, 9, 1);
    }
    const std::vector<Histogram::Score> scores = histogram.finish(50);
    ASSERT_EQ(scores.size(), 50U);
    std::vector<std::pair<uint32_t, uint32_t>> expected;
    for (uint32_t score = 0; score < scores.size(); ++score) {
      for (uint32_t probe = 0; probe < probes; ++probe) {
        if (cells[probe] - scores[score].cell < 2) expected.emplace_back(score, probe);
      }
    }
    std::vector<std::pair<uint32_t, uint32_t>> found;
    for (const auto [score, probe] : histogram.votes_for(scores)) found.emplace_back(score, probe);
    std::ranges::sort(found);
    EXPECT_TRUE(found == expected) << probes;
  }
}

}  // namespace
}  // namespace earmark
