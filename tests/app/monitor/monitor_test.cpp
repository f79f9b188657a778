#include <gtest/gtest.h>

#include "app/monitor/air_clock.h"
#include "app/monitor/log_writer.h"
#include "app/monitor/rundown.h"
#include "app/monitor/stations.h"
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

TEST(Secrets, LeaveNamesAndCauses) {
  EXPECT_EQ(public_name("What? #1"), "What? #1");
  EXPECT_EQ(public_name("http://a/live"), "http://a/live");
  const std::string name = public_name("http://me:word@a/live?id=1");
  EXPECT_EQ(name.substr(0, name.size() - 9), "http://a/live [");
  EXPECT_EQ(public_name(name), name);
  EXPECT_EQ(public_name("http://me:***@a/live?id=1"), name);
  EXPECT_NE(public_name("http://me:word@a/live?id=2"), name);
  EXPECT_EQ(public_cause("http://a/b.m3u?k=1: https://me@c/d?k=a b&to=http://e: not found"),
            "http://a/b.m3u: https://c/d: not found");
}

class Log : public testing::Test {
 protected:
  using Times = std::vector<std::pair<double, double>>;

  Log() { restart(); }

  /// Of a song of 30 s, from `offset` in it, seen `start` seconds into a connection.
  static AiredPlay aired(double from, double to, double offset, double start) {
    return {"jazz",
            "",
            from,
            to,
            {start,
             start + to - from,
             {{1, "/a", "A", "", 30}, offset, 0.99},
             1,
             {{start, start + to - from, offset, offset + to - from}}}};
  }

  void restart(const std::string& station = "jazz") {
    writer_.emplace(
        path_, [](const std::string&) {}, std::stop_token());
    writer_->claim(station);
    now_ += std::exchange(step_, 0);
    rundown_.emplace(PlayLog(path_).latest(station, now_).plays, now_);
    station_ = station;
  }

  /// Returns the times of the plays that it reports.
  Times beat(double now) {
    std::vector<AiredPlay> fresh;
    writer_->write(std::array{rundown_->update({station_, "http://jazz"}, now_ = now, step_, fresh)});
    Times reported;
    for (const AiredPlay& play : fresh) reported.emplace_back(play.started_at, play.ended_at);
    return reported;
  }

  Times hear(double now, const Rundown::News& news) {
    rundown_->note(news, now);
    return beat(now);
  }

  static Times times_in(const std::filesystem::path& path) {
    Times all;
    PlayLog(path).each_play({}, [&](const AiredPlay& play) {
      all.emplace_back(play.started_at, play.ended_at);
      return true;
    });
    return all;
  }

  Times times() { return times_in(path_); }

  Times gaps() {
    Times all;
    for (const Gap& gap : PlayLog(path_).gaps({})) {
      if (gap.kind != "off") all.emplace_back(gap.started_at, gap.ended_at);
    }
    return all;
  }

  std::unique_ptr<Database> lock() {
    auto editor = std::make_unique<Database>(path_, Database::Mode::existing);
    editor->script("BEGIN IMMEDIATE");
    return editor;
  }

  TempFolder folder_;
  std::filesystem::path path_ = folder_ / "plays.db";
  std::string station_;
  double now_ = 0;
  double step_ = 0;
  std::optional<LogWriter> writer_;
  std::optional<Rundown> rundown_;
};

TEST_F(Log, JoinsAPlayAcrossConnectionsAndReportsItOnce) {
  EXPECT_EQ(hear(110, {1, {}, {aired(100, 110, 0, 50)}, true}), Times());
  EXPECT_EQ(hear(135, {2, {aired(115, 125, 15, 0)}}), (Times{{100, 125}}));
  restart();
  EXPECT_EQ(hear(140, {3, {aired(122, 130, 22, 0)}}), Times());  // the server's burst
  EXPECT_EQ(beat(200), Times());
  EXPECT_EQ(times(), (Times{{100, 130}}));
}

TEST_F(Log, KeepsAnAdvertThatIsPlayedAgainApart) {
  hear(135, {1, {aired(100, 130, 0, 50)}});
  EXPECT_EQ(hear(165, {2, {aired(129, 159, 0, 0)}}).size(), 1U);
  EXPECT_EQ(hear(195, {3, {aired(170, 190, 10, 0)}}).size(), 1U);
  EXPECT_EQ(times().size(), 3U);
}

TEST_F(Log, GivesUpAHeldPlayUnlessItIsHeardGoingOn) {
  hear(110, {1, {}, {aired(100, 110, 0, 50)}, true});
  EXPECT_EQ(beat(139), Times());
  EXPECT_EQ(hear(141, {2, {}, {aired(115, 120, 15, 0)}}), Times());
  rundown_->hold_playing(142);
  EXPECT_EQ(beat(172), (Times{{100, 120}}));
}

TEST_F(Log, JoinsAPlayAcrossAStepOfTheClock) {
  hear(110, {1, {}, {aired(100, 110, 0, 50)}, true});
  step_ = 3600;
  EXPECT_EQ(hear(135, {2, {aired(115, 125, 15, 0)}}), (Times{{3700, 3725}}));
  step_ = -50;
  EXPECT_EQ(hear(140, {3, {aired(122, 130, 22, 0)}}), Times());
  EXPECT_EQ(times(), (Times{{3700, 3730}}));
}

TEST_F(Log, KeepsAnHourlyJingleWhenTheClockGoesBackAnHour) {
  hear(135, {1, {aired(100, 130, 0, 50)}});
  hear(1035, {1, {aired(1000, 1030, 0, 950)}});
  step_ = -3600;
  EXPECT_EQ(hear(3736, {2, {aired(3701, 3731, 0, 50)}}), (Times{{101, 131}}));
  beat(4590);
  restart();
  EXPECT_EQ(hear(1036, {3, {aired(1001, 1031, 0, 11)}}), (Times{{1001, 1031}}));
  EXPECT_EQ(times().size(), 4U);
}

TEST_F(Log, MovesAGapUnderWayWithTheClock) {
  rundown_->note(Gap{"jazz", "outage", 100, 110});
  beat(110);
  step_ = 3600;
  rundown_->note(Gap{"jazz", "outage", 100, 111});
  beat(111);
  EXPECT_EQ(gaps(), (Times{{3700, 3711}}));
}

TEST_F(Log, ReadsTheSameWhileItIsLockedAndAfter) {
  rundown_->note(Gap{"jazz", "outage", 10, 20});
  hear(60, {1, {aired(20, 45, 0, 0)}, {aired(50, 60, 0, 30)}, true});
  std::unique_ptr<Database> editor = lock();
  rundown_->note(Gap{"jazz", "outage", 10, 11});
  rundown_->note(Gap{"jazz", "silence", 80, 95});
  EXPECT_EQ(hear(100, {2, {aired(40, 50, 20, 0), aired(50, 80, 0, 10)}}), (Times{{50, 80}}));
  restart();
  EXPECT_EQ(hear(101, {3, {aired(70, 80, 20, 0)}, {aired(95, 101, 0, 25)}, true}), Times());
  const auto check = [&] {
    EXPECT_EQ(times(), (Times{{20, 50}, {50, 80}, {95, 101}}));
    EXPECT_EQ(gaps(), (Times{{80, 95}}));
    EXPECT_EQ(PlayLog(path_).stations().front().plays, 3);
  };
  check();
  editor.reset();
  restart("rock");  // a station that nobody monitors is taken in too
  beat(102);
  EXPECT_EQ(times_in(pending_path(path_)), Times());
  check();
}

TEST_F(Log, SplitsAGapAtMidnightAndCountsEachSecondOnce) {
  rundown_->note(Gap{"jazz", "outage", 86'390, 86'430});
  rundown_->note(Gap{"jazz", "silence", 86'410, 86'440});
  beat(1e6);
  PlayLog log(path_);
  const std::vector<Total> days = totals_of(log, {0, 1e5}, {"day"});
  ASSERT_EQ(days.size(), 2U);
  EXPECT_EQ(days[1].period, "1970-01-02");
  EXPECT_EQ(days[1].unheard, 40);
  EXPECT_EQ(days[1].heard, 1e5 - 86'440);
}

}  // namespace
}  // namespace earmark
