#include <gtest/gtest.h>

#include "core/judge/refine.h"
#include "core/judge/versions.h"
#include "core/search/offset_search.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

constexpr Frames kClipFrames = 600;

Analysis hearing_of(const Peaks& song, const Alignment& truth) {
  return Analysis::by_peaks(truth.projected(song, kClipFrames), kClipFrames);
}

class Judge : public testing::Test {
 protected:
  std::mt19937 random_{2};
  Peaks song_ = random_peaks(3000, random_);
};

TEST_F(Judge, FindsTheExactOffsetAndGivesOtherSongsLittle) {
  const SalienceMap map = hearing_of(song_, {1, 1000}).map;
  const Fit fit = verify(map, song_, {1, 1013});
  EXPECT_EQ(fit.alignment.offset, 1000);
  EXPECT_GT(fit.z, 100);
  EXPECT_LT(verify(map, random_peaks(3000, random_), {1, 1000}).z, 5);
  EXPECT_FALSE(refine(map, song_, fit, Reach::of(0.3)).alignment.changed());
  EXPECT_EQ(refine_wow(map, song_, fit).alignment.wow.depth, 0);
}

TEST_F(Judge, ScoresWhatAPlainSumScores) {
  const SalienceMap map = hearing_of(song_, {1, 1000}).map;
  const Peaks inside(song_.begin() + 1050, song_.begin() + 1500);
  double sum = 0;
  double variance = 2;
  for (const Peak& peak : Alignment{1, 1000}.projected(inside, kClipFrames)) {
    sum += map.nats(peak);
    variance += map.variance(peak);
  }
  EXPECT_NEAR(verify(map, inside, {1, 995}).z, sum / std::sqrt(variance), 0.01);
}

TEST_F(Judge, RecoversTempoAndPitchWithinItsReach) {
  const SalienceMap map = hearing_of(song_, {1, 1000, 1.22, 0.951}).map;
  const Fit start = verify(map, song_, {1, 1020, 1, 0.952});
  const Alignment found = refine(map, song_, start, Reach::of(0.3)).alignment;
  EXPECT_NEAR(found.tempo, 1.22, 0.003);
  EXPECT_NEAR(found.pitch, 0.951, 0.001);
  EXPECT_NEAR(found.offset, 1000, 1.5);
  EXPECT_LE(refine(map, song_, start, Reach::of(0.1)).alignment.tempo, Reach::of(0.1).most);
}

TEST_F(Judge, RecoversARecordsWow) {
  const Wow wow{0.01, 2 * std::numbers::pi * 0.75 / kFramesPerSecond, 2};
  const SalienceMap map = hearing_of(song_, {1, 1000, 1, 1, wow}).map;
  const Wow found = refine_wow(map, song_, verify(map, song_, {1, 1000})).alignment.wow;
  EXPECT_NEAR(found.depth, wow.depth, 0.001);
  EXPECT_NEAR(found.radians_a_frame, wow.radians_a_frame, 1e-9);
  EXPECT_NEAR(found.phase, wow.phase, 0.1);
}

TEST_F(Judge, TellsVersionsApartOnlyWhereTheyDiffer) {
  const Peaks opening(song_.begin(), song_.begin() + 400);
  std::vector<Peaks> versions(3, opening);
  for (const size_t i : {0, 1}) {
    const Peaks ending = random_peaks(kClipFrames, random_);
    versions[i].insert(versions[i].end(), ending.begin() + 400, ending.end());
  }
  versions.push_back(versions[1]);
  for (Peak& peak : versions[3]) ++peak.time;  // another encoding
  versions[3].pop_back();
  EXPECT_TRUE(are_versions(versions[0], versions[2]));
  EXPECT_FALSE(are_versions(versions[0], random_peaks(kClipFrames, random_)));

  const auto standing = [&](const Peaks& clip) {
    return tell_apart(versions, {Analysis::by_peaks(clip, kClipFrames)});
  };
  EXPECT_EQ(standing(versions[0]), std::vector<size_t>({0}));
  EXPECT_EQ(standing(versions[1]), std::vector<size_t>({1, 3}));
  Peaks then_talk = random_peaks(kClipFrames, random_);
  std::ranges::copy(opening, then_talk.begin());
  EXPECT_EQ(standing(then_talk), std::vector<size_t>({2}));
}

TEST_F(Judge, SearchesEveryShiftAsAPlainSumWould) {
  const Alignment truth{1, 1000, 1.07, 0.96};
  const SalienceMap map = hearing_of(song_, truth).map;
  const Alignment guess = truth.advanced(-700);
  const OffsetSearch sweep(map, song_, guess);
  for (Frames shift = -1000; shift < 2800; shift += 7) {
    int sum = 0;
    for (const Peak& peak : guess.advanced(shift).projected(song_, kClipFrames)) sum += *map.at(peak);
    ASSERT_EQ(sweep.at(shift), sum) << shift;
  }
  EXPECT_EQ(sweep.best_shift(), 700);
  EXPECT_NEAR(best_offset(map, song_, guess).alignment.offset, 1000, 0.01);
  EXPECT_EQ(OffsetSearch(map, {}, guess).at(0), 0);
}

}  // namespace
}  // namespace earmark
