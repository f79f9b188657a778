#include <gtest/gtest.h>

#include "app/monitor/air_clock.h"
#include "app/monitor/totals.h"
#include "helpers.h"

namespace earmark {
namespace {

TEST(AirClock, SeesThroughABurstAndAStallThatLosesNothing) {
  AirClock clock;
  // On the air, second s is at 1000 + s. The first 8 come at once, and those from 20 to 30 are held up.
  for (int s = 1; s <= 60; ++s) clock.note(s, 1000 + (s < 8 ? 8 : (s > 20 && s < 30 ? 30 : s)));
  for (const double s : {0.0, 5.0, 25.0, 59.0}) EXPECT_NEAR(clock.at(s), 1000 + s, 0.1);
}

TEST(AirClock, MovesOnlyWhatFollowsLostSound) {
  AirClock clock;
  for (int s = 1; s <= 60; ++s) clock.note(s, 1000 + s + (s > 20 ? 7 : 0));
  EXPECT_NEAR(clock.at(19), 1019, 0.1);
  EXPECT_NEAR(clock.at(22), 1029, 0.1);
}

TEST(AirClock, DoesNotBlameTheStationForAReaderThatFallsBehind) {
  AirClock clock;
  for (int s = 1; s <= 20; ++s) clock.note(s, 1000 + s, 1);
  for (int s = 21; s <= 60; ++s) clock.note(s, 1020 + 1.5 * (s - 20), 0.001);
  EXPECT_NEAR(clock.at(60), 1060, 0.1);
}

TEST(AirClock, FollowsAStationWhoseClockIsOffForHours) {
  for (const double pace : {0.999, 1.001}) {
    AirClock clock;
    for (int s = 1; s <= 36'000; ++s) clock.note(s, pace * s);
    for (const double s : {100.0, 20'000.0, 35'990.0}) EXPECT_NEAR(clock.at(s), pace * s, 1.5) << pace;
  }
}

class Log : public testing::Test {
 protected:
  Log() { log_.adopt(station_); }

  /// Of a song of 30 s, from `offset` in it, seen `start` seconds into a connection.
  static AiredPlay aired(double from, double to, double offset, double start) {
    return {"jazz", "", from, to, {start, start + to - from, {{1, "/a", "A", "", 30}, offset, 0.99}}};
  }

  std::vector<std::pair<double, double>> times() {
    std::vector<std::pair<double, double>> all;
    log_.each_play({}, [&](const AiredPlay& play) {
      all.emplace_back(play.started_at, play.ended_at);
      return true;
    });
    return all;
  }

  using Times = std::vector<std::pair<double, double>>;
  TempFolder folder_;
  PlayLog log_{folder_ / "plays.db", true};
  StationState station_{"jazz", "http://jazz"};
};

TEST_F(Log, JoinsAPlayAcrossConnectionsAndReportsItOnce) {
  EXPECT_TRUE(log_.note({"jazz", 1, {}, {aired(100, 110, 0, 50)}, true}).empty());
  EXPECT_EQ(log_.note({"jazz", 2, {aired(115, 130, 15, 0)}}).at(0).started_at, 100);
  EXPECT_TRUE(log_.note({"jazz", 3, {aired(122, 130, 22, 0)}}).empty());  // a restart, and the server's burst
  EXPECT_TRUE(log_.beat({&station_, 1}, 0).empty());
  EXPECT_EQ(times(), (Times{{100, 130}}));
}

TEST_F(Log, KeepsAnAdvertThatIsPlayedAgainApart) {
  log_.note({"jazz", 1, {aired(100, 130, 0, 50)}});
  EXPECT_EQ(log_.note({"jazz", 2, {aired(129, 159, 0, 0)}}).size(), 1U);
  EXPECT_EQ(log_.note({"jazz", 3, {aired(170, 190, 10, 0)}}).size(), 1U);
  EXPECT_EQ(times().size(), 3U);
}

TEST_F(Log, GivesUpAHeldPlayUnlessItIsHeardGoingOn) {
  log_.note({"jazz", 1, {}, {aired(100, 110, 0, 50)}, true});
  EXPECT_TRUE(log_.beat({&station_, 1}, 30).empty());
  log_.note({"jazz", 2, {}, {aired(115, 120, 15, 0)}});
  EXPECT_TRUE(log_.beat({&station_, 1}, 0).empty());
  log_.hold_playing("jazz");
  EXPECT_EQ(log_.beat({&station_, 1}, 0).at(0).ended_at, 120);
}

TEST_F(Log, SplitsAGapAtMidnight) {
  log_.note(Gap{"jazz", "outage", 86'390, 86'430});
  const std::vector<Total> days = totals_of(log_, {0, 1e6}, Grouping::day);
  ASSERT_EQ(days.size(), 2U);
  EXPECT_EQ(days[1].name, "1970-01-02");
  EXPECT_EQ(days[1].unheard, 30);
}

}  // namespace
}  // namespace earmark
