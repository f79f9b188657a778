#include <gtest/gtest.h>

#include <set>

#include "core/base/simd.h"
#include "core/match/matcher.h"
#include "core/salience/network.h"
#include "core/search/memory_corpus.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

/// A clip of Cobalt in a room.
class RoomClip : public testing::Test {
 protected:
  [[nodiscard]] std::vector<Token> tokens_against(const Peaks& song, const Alignment& alignment) const {
    return tokens_of(clip_.sound(), analysis_, song, alignment, {});
  }
  [[nodiscard]] Evidence evidence_for(const Peaks& song) const {
    MemoryCorpus corpus;
    corpus.add({song});
    const Sound sound = clip_.sound();
    const Contender contender{verify(analysis_.map, song, {0, truth_.offset}), kUsualChanceZ, kUsualChanceZ};
    return Examiner(corpus, sound).examine(Effort::dense, analysis_, {&contender, 1}).front();
  }

  TestSound clip_{FIXTURES "/clips/room.flac"};
  Analysis analysis_ = Analysis::by_network(clip_.peaks(), salience(clip_.sound()));
  Peaks song_ = TestSound(FIXTURES "/songs/cobalt.ogg").peaks();
  Alignment truth_ = verify(analysis_.map, song_, {1, 7.25 * kFramesPerSecond}).alignment;
};

TEST_F(RoomClip, HasATokenForEachPeakAndForLikelyPeaksThatTheSongLacks) {
  const auto is_stray = [](const Token& token) { return token.features[0] == 0; };
  const std::vector<Token> tokens = tokens_against(song_, truth_);
  const auto likely_peaks = std::ranges::count_if(tokens, is_stray);
  EXPECT_EQ(std::ssize(tokens) - likely_peaks, std::ssize(truth_.projected(song_, analysis_.frames())));
  EXPECT_GT(std::ranges::count_if(tokens_against({}, truth_), is_stray), likely_peaks + 20);
  for (size_t grouping = 0; grouping < Token::kGroupings; ++grouping) {
    std::set<size_t> numbers;
    for (const Token& token : tokens) numbers.insert(token.groups[grouping]);
    EXPECT_EQ(*numbers.rbegin() + 1, numbers.size());
    EXPECT_LT(numbers.size(), tokens.size() / 2);
  }
}

TEST_F(RoomClip, IsToldFromOtherMusicAndFromALooserPerformance) {
  const Odds same = judge(evidence_for(song_));
  EXPECT_GT(same.against_chance, 4);
  EXPECT_GT(same.against_alike, 1);
  EXPECT_LT(judge(evidence_for(TestSound(FIXTURES "/songs/dune.ogg").peaks())).against_chance, -2);
  EXPECT_LT(judge(evidence_for({})).against_chance, 0);

  Peaks looser = song_;
  for (Peak& peak : looser) peak.time += static_cast<Frames>(std::lround(5 * std::sin(peak.time / 20.0)));
  std::ranges::stable_sort(looser, {}, &Peak::time);
  EXPECT_LT(judge(evidence_for(looser)).against_alike, 0);
}

TEST_F(RoomClip, IsJudgedAlikeInAnyOrderAndByAnyInstructions) {
  Evidence evidence = evidence_for(song_);
  const Odds first = judge(evidence);
  std::ranges::reverse(evidence.tokens);
  for (const Simd level : {Simd::portable, Simd::ssse3, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    EXPECT_NEAR(judge(evidence).against_chance, first.against_chance, 1e-3);
    EXPECT_NEAR(judge(evidence).against_alike, first.against_alike, 1e-3);
  }
}

TEST_F(RoomClip, IsNamedThoughFlukesScoreMore) {
  std::mt19937 random(5);
  MemoryCorpus corpus;
  corpus.add({song_});
  std::vector<Fit> fits{verify(analysis_.map, song_, {0, truth_.offset})};
  for (SongId fluke = 1; fluke <= 5; ++fluke) {
    corpus.add({random_peaks(2000, random)});
    fits.push_back({{fluke, 500}, fits.front().z + 1, 100});
  }
  const SearchOptions options;
  const Verdict verdict = Matcher(corpus, clip_.sound(), options).decide(Effort::dense, fits);
  ASSERT_EQ(verdict.tied, 1U);
  EXPECT_EQ(verdict.candidates.front().alignment.song, 0);
  EXPECT_NEAR(verdict.candidates.front().alignment.offset, truth_.offset, 2);
}

}  // namespace
}  // namespace earmark
