#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <numeric>

#include "library/support/address.h"
#include "library/support/encoding.h"
#include "library/support/parallel.h"
#include "library/support/ring.h"
#include "library/support/text.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

TEST(Text, KnowsUtf8FromItsLookalikes) {
  EXPECT_TRUE(is_utf8("Björk 夜 🎵"));
  for (const char* const bad : {"\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "caf\xE9", "\xE5\xA4"})
    EXPECT_FALSE(is_utf8(bad));
  EXPECT_EQ(valid_utf8("夜🎵\xE9!"), "夜🎵\uFFFD!");
}

TEST(Text, KeepsControlCodesFromTheTerminal) {
  EXPECT_EQ(printable("a\x1B[2J\n\xC2\x9B\x7F\x9Bé"), "a\uFFFD[2J\uFFFD\uFFFD\uFFFD\uFFFDé");
}

TEST(Text, SaysWhenItsEncodingIsAGuess) {
  const auto read = [](std::string_view bytes, const char* given) {
    const Decoded decoded = decode_text(bytes, given);
    return decoded.text + "|" + decoded.doubt;
  };
  EXPECT_EQ(read("Björk", ""), "Björk|");
  EXPECT_EQ(read("\xCD\xEE\xF7\xFC", ""), "Ночь|not UTF-8, so it was read as CP1251");
  EXPECT_EQ(read("\xCD\xEE\xF7\xFC", "ASCII"), "Ночь|not ASCII, so it was read as CP1251");
  EXPECT_EQ(read("\x82\xB3\x82\xAD\x82", "CP932"), "さく|");
}

TEST(Text, FoldsCaseAndAccentsInAnyAlphabet) {
  EXPECT_EQ(folded("BJÖRK Кино Cafe\u0301"), "bjork кино cafe");
}

TEST(Text, KeepsMarksOfDirectionFromTheTerminal) {
  EXPECT_EQ(printable(std::string("a\xE2\x80") + "\xAE!"), "a\uFFFD!");
}

TEST(Address, LosesItsPassword) {
  EXPECT_EQ(without_password("postgresql://me:p@s/s@host/db?sslpassword=x&a=b"),
            "postgresql://me:***@host/db?sslpassword=***&a=b");
  EXPECT_EQ(without_password("http://host:8000/a@b.mp3"), "http://host:8000/a@b.mp3");
}

TEST(Address, LosesItsUserPasswordQueryAndFragment) {
  for (const char* const address :
       {"http://host:80/live", "http://key@host:80/live#key", "http://me:p@s/s@host:80/live?to=a@b&key=1",
        "http://me:a?b@host:80/live", "http://host:80/live?to=a@b"})
    EXPECT_EQ(without_secrets(address), "http://host:80/live") << address;
  EXPECT_EQ(without_secrets("https://[::1]/a@b.mp3?key"), "https://[::1]/a@b.mp3");
  EXPECT_EQ(without_secrets("me:key@host/live?next=http://other"), "host/live");
}

TEST(Utc, ReadsWhatItWritesAndOtherZones) {
  EXPECT_EQ(iso_time(1772366405.25), "2026-03-01T12:00:05.250Z");
  EXPECT_EQ(parse_iso_time("2026-03-01T13:00:05.25+01:00"), 1772366405.25);
  EXPECT_EQ(parse_iso_time("2026-03-01"), 1772323200);
  EXPECT_FALSE(parse_iso_time("2026-02-30"));
}

TEST(Ring, PassesEverythingInOrderAndNeverWaits) {
  Ring<int> ring(10);
  const std::jthread producer([&] {
    for (int i = 0; i < 3000; i += 3) {
      while (!ring.push(std::array{i, i + 1, i + 2})) std::this_thread::yield();
    }
  });
  std::vector<int> all(3000);
  for (size_t i = 0; i < all.size(); i += 4) {
    while (!ring.pop(std::span(all).subspan(i, 4))) std::this_thread::yield();
  }
  for (size_t i = 0; i < all.size(); ++i) ASSERT_EQ(all[i], i);
  EXPECT_FALSE(ring.push(std::array<int, 11>{}));
}

TEST(Text, WritesTimesAsAClockDoes) {
  EXPECT_EQ(clock_time(73.25), "1:13");
  EXPECT_EQ(clock_time(59.6), "1:00");
  EXPECT_EQ(clock_time(3725), "1:02:05");
  EXPECT_EQ(clock_time(-0.02), "0:00");
}

TEST(MapInOrder, DeliversInOrderAndStopsAtTheFirstFailure) {
  std::vector<size_t> delivered;
  const auto work = [](size_t i) { return i < 700 ? i : throw std::out_of_range("work"); };
  EXPECT_THROW(map_in_order(1000, 4, work, [&](size_t, size_t result) { delivered.push_back(result); }),
               std::out_of_range);
  std::vector<size_t> expected(700);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(delivered, expected);
}

TEST(MapInOrder, StartsTheLargestOfTheLastFewFirst) {
  constexpr size_t kCount = 8;
  std::latch both_busy(2);
  std::atomic<int> turns = 0;
  const auto work = [&](size_t) {
    const bool early = turns++ < 2;
    if (early) both_busy.arrive_and_wait();
    return early;
  };
  std::vector<bool> early;
  map_in_order(
      kCount, 2, work, [&](size_t, bool result) { early.push_back(result); },
      [](size_t i) { return i == 3 || i == 7 ? 100 : 1; });
  EXPECT_EQ(early, std::vector({false, false, false, true, false, false, false, true}));
}

}  // namespace
}  // namespace earmark
