#include <gtest/gtest.h>

#include <random>

#include "core/follow/chronicle.h"
#include "core/follow/parameters.h"
#include "core/follow/stitcher.h"

namespace earmark {
namespace {

/// Its song, start, end and offset.
using Shown = std::array<double, 4>;

Play play(int64_t song, double start, double end, double offset, double duration = 200) {
  Play play{start, end, {}, 0, {{start, end, offset, offset + end - start}}};
  play.match.song.id = song;
  play.match.song.duration = duration;
  play.match.offset = offset;
  return play;
}

std::vector<Shown> shown(const std::vector<Play>& plays) {
  std::vector<Shown> all;
  all.reserve(plays.size());
  for (const Play& each : plays)
    all.push_back({static_cast<double>(each.match.song.id), each.start, each.end, each.match.offset});
  return all;
}

std::vector<Play> plays_of(const std::vector<Play>& sightings) { return Account().take({sightings, {}, {}}); }

TEST(Account, MakesOnePlayOfAnEditALoopAndARewind) {
  const Play edit = plays_of({play(1, 0, 30, 5), play(1, 30, 60, 100)}).at(0);
  EXPECT_EQ(edit.end, 60);
  EXPECT_EQ(edit.parts.at(1).offset, 100);
  EXPECT_EQ(edit.share(), 0.3);
  const Play loop = plays_of({play(1, 0, 200, 0), play(1, 200, 204, 196), play(1, 204, 208, 196)}).at(0);
  EXPECT_EQ(loop.parts.size(), 3U);
  EXPECT_EQ(loop.share(), 1);
  EXPECT_EQ(plays_of({play(1, 0, 40, 0), play(1, 41, 241, 0)}).size(), 1U);
}

TEST(Account, MakesTwoPlaysOfASongThatStartsOverAfterMostOfIt) {
  for (const double duration : {3.0, 15.0, 200.0}) {
    for (const double heard : {0.7 * duration, duration})
      EXPECT_EQ(
          plays_of({play(1, 0, heard, 0, duration), play(1, heard, heard + duration, 0.05, duration)}).size(),
          2U);
  }
}

TEST(Account, HoldsAPlayWhileASightingThatJoinsItIsUnderWay) {
  Account account;
  EXPECT_TRUE(account.take({{play(1, 0, 30, 5)}, {play(1, 30, 40, 100)}, {}}).empty());
  EXPECT_EQ(shown(account.playing()), std::vector<Shown>({{1, 0, 40, 5}}));
  EXPECT_EQ(shown(account.take({{play(1, 30, 130, 100)}, {play(1, 130, 135, 0)}, {}})),
            std::vector<Shown>({{1, 0, 130, 5}}));
  EXPECT_EQ(shown(account.playing()), std::vector<Shown>({{1, 130, 135, 0}}));
}

TEST(Account, ReportsARecordThatIsStuck) {
  Account account;
  size_t reported = 0;
  for (size_t turn = 0; turn < 2 * kMostParts; ++turn) {
    const double time = 2.0 * static_cast<double>(turn);
    reported += account.take({{play(1, time, time + 2, 50)}, {play(1, time + 2, time + 3, 50)}, {}}).size();
  }
  EXPECT_GE(reported, 1U);
}

TEST(Timeline, LeavesNoGapWhateverItIsToldAndWhenever) {
  std::mt19937 random(4);
  const auto any = [&](double most) { return std::uniform_real_distribution(0.0, most)(random); };
  for (int round = 0; round < 200; ++round) {
    std::vector<Passage> passages;
    Timeline timeline([&](const Passage& each) { passages.push_back(each); }, round % 2 == 0 ? 20 : INFINITY);
    size_t plays = 0;
    double now = 0;
    for (float music = 1; now < 300; now += 0.5) {
      music = random() % 40 == 0 ? -music : music;
      timeline.add(std::array{Moment{now, music, random() % 9 == 0}});
      if (random() % 30 == 0 && now < 280)
        timeline.add(play(static_cast<int64_t>(++plays), now, now + 0.6 + any(19), 0));
      if (random() % 8 == 0) timeline.settle(now, false);
    }
    timeline.settle(now, true);
    double reached = 0;
    for (const Passage& each : passages) {
      ASSERT_TRUE(each.play ? each.start <= reached : each.start == reached) << round;
      ASSERT_LT(each.start, each.end);
      reached = std::max(reached, each.end);
    }
    EXPECT_EQ(reached, now);
    EXPECT_TRUE(std::ranges::is_sorted(passages, {}, &Passage::start));
    EXPECT_EQ(std::ranges::count(passages, Passage::Kind::play, &Passage::kind), plays);
  }
}

class Chunks : public testing::Test {
 protected:
  /// The second chunk starts at 100 s.
  std::vector<Shown> stitched(const std::vector<Play>& first, const std::vector<Play>& second) {
    plays_.clear();
    Chronicle chronicle({[&](const Play& each) { plays_.push_back(each); }});
    Stitcher stitcher;
    chronicle.take(stitcher.stitched({first, {}, {}}, 0, 100));
    chronicle.take(stitcher.stitched({second, {}, {}}, 100, INFINITY));
    return shown(plays_);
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
  EXPECT_EQ(stitched({play(1, 90, 105, 0, 15), play(1, 105, 116, 0, 15)},
                     {play(1, 0, 5, 10, 15), play(1, 4.5, 20, 0, 15)}),
            std::vector<Shown>({{1, 90, 105, 0}, {1, 104.5, 120, 0}}));
}

TEST_F(Chunks, AJingleIsReportedOnceWhereverItLies) {
  for (int halves = 0; halves < 30; ++halves) {
    const double start = halves / 2.0;
    for (const double apart : {-0.2, 0.2})
      EXPECT_EQ(stitched({play(1, 100 + start, 101 + start, 0, 1)}, {play(1, start + apart, start + 1, 0, 1)})
                    .size(),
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
