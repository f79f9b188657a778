#include "core/follow/stitcher.h"

#include <gtest/gtest.h>

#include <cmath>

namespace earmark {
namespace {

class Chunks : public testing::Test {
 protected:
  /// Its song, start, end and offset.
  using Shown = std::array<double, 4>;

  static Play play(int64_t song, double start, double end, double offset) {
    Play play{start, end, {}};
    play.match.song.id = song;
    play.match.offset = offset;
    return play;
  }

  /// The second chunk starts at 100 s.
  std::vector<Shown> stitched(const std::vector<Play>& first, const std::vector<Play>& second) {
    plays_.clear();
    Stitcher stitcher([&](const Play& each) { plays_.push_back(each); });
    stitcher.add(first, 0, 100);
    stitcher.add(second, 100, INFINITY);
    std::vector<Shown> shown;
    shown.reserve(plays_.size());
    for (const Play& each : plays_)
      shown.push_back({static_cast<double>(each.match.song.id), each.start, each.end, each.match.offset});
    return shown;
  }

  std::vector<Play> plays_;
};

TEST_F(Chunks, APlayThatCrossesIsOnePlayEvenAtAnotherRepeat) {
  for (const double offset : {55, 7})
    EXPECT_EQ(stitched({play(1, 50, 116, 5)}, {play(1, 0, 40, offset)}),
              std::vector<Shown>({{1, 50, 140, 5}}));
}

TEST_F(Chunks, AShortGapIsBridgedOnlyOnOneLine) {
  EXPECT_EQ(stitched({play(1, 50, 103, 5)}, {play(1, 14, 40, 69)}), std::vector<Shown>({{1, 50, 140, 5}}));
  EXPECT_EQ(stitched({play(1, 50, 103, 5)}, {play(1, 14, 40, 0)}).size(), 2U);
  EXPECT_EQ(stitched({play(1, 50, 103, 5)}, {play(1, 24, 40, 79)}).size(), 2U);
  EXPECT_EQ(stitched({play(1, 50, 103, 5)}, {play(2, 14, 40, 69)}).size(), 2U);
}

TEST_F(Chunks, AnAdvertPlayedTwiceStaysTwoPlays) {
  EXPECT_EQ(stitched({play(1, 90, 105, 0), play(1, 105, 116, 0)}, {play(1, 0, 5.5, 10), play(1, 4.5, 20, 0)}),
            std::vector<Shown>({{1, 90, 105, 0}, {1, 105, 120, 0}}));
}

TEST_F(Chunks, AJingleIsReportedOnceWhereverItLies) {
  for (int halves = 0; halves < 30; ++halves) {
    const double start = halves / 2.0;
    for (const double apart : {-0.2, 0.2})
      EXPECT_EQ(
          stitched({play(1, 100 + start, 101 + start, 0)}, {play(1, start + apart, start + 1, 0)}).size(),
          1U);
  }
}

TEST_F(Chunks, APlayIsTheVersionThatExplainsBothParts) {
  Play tied = play(1, 50, 116, 5);
  tied.match.also = {play(2, 0, 0, 8).match, play(3, 0, 0, 9).match};
  Play rest = play(3, 0, 40, 59);
  rest.match.confidence = 0.9;
  EXPECT_EQ(stitched({play(4, 0, 20, 0), tied}, {rest}),
            std::vector<Shown>({{4, 0, 20, 0}, {3, 50, 140, 9}}));
  EXPECT_TRUE(plays_[1].match.also.empty());
  EXPECT_EQ(plays_[1].match.confidence, 0.9);
  EXPECT_NE(plays_[0].number, plays_[1].number);
}

}  // namespace
}  // namespace earmark
