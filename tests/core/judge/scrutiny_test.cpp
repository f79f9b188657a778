#include "core/judge/scrutiny.h"

#include <gtest/gtest.h>

#include <set>

#include "core/judge/dense.h"
#include "core/judge/scrutineer.h"
#include "core/match/matcher.h"
#include "core/salience/ear.h"
#include "heard_sound.h"
#include "helpers.h"
#include "shelf.h"

namespace earmark {
namespace {

TEST(Dense, GivesWhatPlainSumsGiveAtAnyWidth) {
  constexpr size_t kInputs = 7;
  std::mt19937 random(3);
  for (const size_t width : {1, 3, 8, 24, 32, 43, 64}) {
    std::vector<float> numbers(kInputs + (kInputs + 1) * width);
    for (float& number : numbers) number = std::normal_distribution<float>()(random);
    std::span<const float> weights = numbers;
    const std::span<const float> inputs = take_weights(weights, kInputs);
    std::vector<float> outputs(width);
    vectorised([&] { Dense(weights, kInputs, width).apply(inputs, outputs); });
    EXPECT_TRUE(weights.empty());
    for (size_t j = 0; j < width; ++j) {
      float sum = numbers[kInputs + kInputs * width + j];
      for (size_t i = 0; i < kInputs; ++i) sum += inputs[i] * numbers[kInputs + i * width + j];
      EXPECT_NEAR(outputs[j], sum, 1e-5) << width;
    }
  }
}

/// A clip of Cobalt in a room.
class RoomClip : public testing::Test {
 protected:
  [[nodiscard]] std::vector<PeakMark> marks_against(const Peaks& song, const Alignment& alignment) const {
    return marks_of(clip_.sound(), hearing_, song, alignment);
  }

  HeardSound clip_{FIXTURES "/clips/room.flac"};
  Hearing hearing_ = Hearing::close(clip_.peaks(), salience(clip_.sound()));
  Peaks song_ = HeardSound(FIXTURES "/songs/cobalt.ogg").peaks();
  Alignment truth_ = verify(hearing_.surface, song_, {1, 7.25 * kFramesPerSecond}).alignment;
};

TEST_F(RoomClip, HasAMarkForEachPeakAndForClaimsThatTheSongLacks) {
  const auto is_claim = [](const PeakMark& mark) { return mark.traits[0] < 0; };
  const std::vector<PeakMark> marks = marks_against(song_, truth_);
  const auto claims = std::ranges::count_if(marks, is_claim);
  EXPECT_EQ(std::ssize(marks) - claims, std::ssize(truth_.projected(song_, hearing_.frames())));
  EXPECT_GT(std::ranges::count_if(marks_against({}, truth_), is_claim), claims + 20);
  for (size_t grouping = 0; grouping < PeakMark::kGroupings; ++grouping) {
    std::set<size_t> numbers;
    for (const PeakMark& mark : marks) numbers.insert(mark.groups[grouping]);
    EXPECT_EQ(*numbers.rbegin() + 1, numbers.size());
    EXPECT_LT(numbers.size(), marks.size() / 2);
  }
}

TEST_F(RoomClip, IsToldFromOtherMusicAndFromALooserPerformance) {
  const Scrutiny same = scrutinise(marks_against(song_, truth_));
  EXPECT_GT(same.against_chance, 4);
  EXPECT_GT(same.against_alike, 1);
  EXPECT_LT(scrutinise(marks_against(HeardSound(FIXTURES "/songs/dune.ogg").peaks(), truth_)).against_chance,
            -2);
  EXPECT_LT(scrutinise(marks_against({}, truth_)).against_chance, 0);

  Peaks looser = song_;
  for (Peak& peak : looser) peak.time += static_cast<Frames>(std::lround(5 * std::sin(peak.time / 20.0)));
  EXPECT_LT(scrutinise(marks_against(looser, truth_)).against_alike, 0);
}

TEST_F(RoomClip, IsScrutinisedAlikeInAnyOrderAndByAnyInstructions) {
  std::vector<PeakMark> marks = marks_against(song_, truth_);
  const Scrutiny first = scrutinise(marks);
  std::ranges::reverse(marks);
  for (const Simd level : {Simd::portable, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    EXPECT_NEAR(scrutinise(marks).against_chance, first.against_chance, 1e-3);
    EXPECT_NEAR(scrutinise(marks).against_alike, first.against_alike, 1e-3);
  }
}

TEST_F(RoomClip, IsScrutinisedAlikeFromMemory) {
  const Sound sound = clip_.sound();
  Scrutineer scrutineer(sound, hearing_);
  for (int ask = 0; ask < 80; ++ask) {
    const Alignment alignment = truth_.advanced(ask % 40);
    const std::vector<PeakMark> marks = marks_against(song_, alignment);
    ASSERT_EQ(scrutineer.skim(song_, alignment).against_chance, skim(marks).against_chance);
    if (ask % 20 != 0) continue;
    ASSERT_EQ(scrutineer.scrutinise(song_, alignment).against_alike, scrutinise(marks).against_alike);
  }
}

TEST_F(RoomClip, IsNamedThoughFlukesScoreMore) {
  std::mt19937 random(5);
  Shelf shelf;
  shelf.songs = {{song_}};
  std::vector<Fit> fits{verify(hearing_.surface, song_, {0, truth_.offset})};
  for (SongId fluke = 1; fluke <= 5; ++fluke) {
    shelf.songs.push_back({random_peaks(2000, random)});
    fits.push_back({{fluke, 500}, fits.front().z + 1, 100});
  }
  const SearchOptions options;
  const Verdict verdict = Matcher(shelf, clip_.sound(), options).decide(Effort::dense, fits);
  ASSERT_EQ(verdict.tied, 1U);
  EXPECT_EQ(verdict.candidates.front().alignment.song, 0);
  EXPECT_NEAR(verdict.candidates.front().alignment.offset, truth_.offset, 2);
}

}  // namespace
}  // namespace earmark
