#include "core/judge/coherence.h"

#include <gtest/gtest.h>

#include "core/base/simd.h"
#include "core/judge/impulse_response.h"
#include "core/match/matcher.h"
#include "core/search/memory_corpus.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

constexpr int kStartSeconds = 4;
constexpr double kOffset = kStartSeconds * kFramesPerSecond;

/// One tune on one plucked instrument. Each `take` plays its notes up to 4 ms late, which no peak shows.
std::vector<float> tune(unsigned take) {
  constexpr int kBeat = kSampleRate / 6;
  std::mt19937 score(1);
  std::mt19937 player(take);
  std::vector<float> samples(size_t{12} * kSampleRate);
  for (size_t beat = 0; beat + kSampleRate < samples.size(); beat += kBeat) {
    const double hertz = 220 * std::exp2(std::array{0, 2, 4, 7, 9, 12, 16}[score() % 7] / 12.0);
    const size_t start = beat + player() % 32;
    for (int partial = 1; partial <= 6; ++partial) {
      const std::vector<float> wave = tone(partial * hertz, 0.4, kSampleRate, 0.1 / partial);
      for (size_t i = 0; i < wave.size(); ++i)
        samples[start + i] += wave[i] * std::exp(static_cast<float>(i) / -500);
    }
  }
  return samples;
}

/// Three seconds of it, with an estimate as loud as itself, in a hiss of that size.
TestSound in_a_room(const std::vector<float>& song, float hiss) {
  std::mt19937 random(2);
  std::normal_distribution<float> normal;
  std::vector<float> response{1};
  while (response.size() < 2400)
    response.push_back(normal(random) * std::exp(static_cast<float>(response.size()) / -600) / 17);
  std::vector<float> clip(size_t{3} * kSampleRate);
  for (size_t i = 0; i < clip.size(); ++i) {
    clip[i] = hiss * normal(random);
    for (size_t delay = 0; delay < response.size(); ++delay)
      clip[i] += response[delay] * song[size_t{kStartSeconds} * kSampleRate + i - delay];
  }
  return TestSound(clip);
}

class Takes : public testing::Test {
 protected:
  static Verdict verdict_on(const Fingerprint& song, const TestSound& clip) {
    MemoryCorpus corpus;
    corpus.add(song);
    std::vector<Fit> fits{{{0, kOffset}}};
    const SearchOptions options{.most_change = 0, .left_out = {}};
    return Matcher(corpus, clip.sound(), options).decide(Effort::dense, fits);
  }

  [[nodiscard]] std::vector<ChannelEstimate> estimates_of(const Fingerprint& song,
                                                          double offset = kOffset) const {
    return channel_estimates_of(Phasors(clip_.sound()), song, {0, offset});
  }
  /// The mean cosine between the estimates of different notes.
  [[nodiscard]] float agreement(const Fingerprint& song, double offset = kOffset) const {
    Coherence::Agreement all{0, 1e-6F};
    for (const Coherence& each : coherence_of(estimates_of(song, offset)))
      all = {all.sum + each.far.sum, all.most + each.far.most};
    return all.sum / all.most;
  }

  Fingerprint first_ = TestSound(tune(1)).fingerprint();
  Fingerprint second_ = TestSound(tune(2)).fingerprint();
  TestSound clip_ = in_a_room(tune(1), 0.06F);
};

TEST_F(Takes, AreToldApartByTheirPhasesInARoom) {
  for (const double error : {-2, 0, 1}) {
    EXPECT_GT(agreement(first_, kOffset + error), 0.4);
    EXPECT_LT(agreement(second_, kOffset + error), 0.15);
  }
  EXPECT_GT(verdict_on(first_, clip_).log_odds(), verdict_on({first_.peaks}, clip_).log_odds() + 1);
  EXPECT_LT(verdict_on(second_, clip_).log_odds(), verdict_on({second_.peaks}, clip_).log_odds() - 1);
}

TEST_F(Takes, HaveEachEstimateForetoldByTheRestOnlyInTheirOwnSound) {
  const auto share_foretold = [&](const Fingerprint& song) {
    const std::vector<ChannelEstimate> estimates = estimates_of(song);
    const std::vector<std::complex<float>> all = agreements_with_the_rest(estimates);
    EXPECT_EQ(all.size(), estimates.size());
    return static_cast<double>(std::ranges::count_if(all, [](auto each) { return each.real() > 0; })) /
           static_cast<double>(all.size());
  };
  EXPECT_GT(share_foretold(first_), 0.75);
  EXPECT_LT(share_foretold(second_), 0.65);
}

TEST_F(Takes, AreMeasuredAlikeByAnyInstructions) {
  const float widest = agreement(first_);
  for (const Simd level : {Simd::portable, Simd::ssse3, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    EXPECT_EQ(agreement(first_), widest);
  }
}

TEST_F(Takes, GiveNoMeasuresWithoutPhasesOrPastTheirEnds) {
  EXPECT_TRUE(coherence_of(estimates_of({first_.peaks})).empty());
  for (int offset = -260; offset < 800; offset += 21) {
    const std::vector<Coherence> all = coherence_of(estimates_of(first_, offset));
    for (const Coherence& each : all)
      ASSERT_TRUE(std::isfinite(each.fit + each.near.sum + each.far.sum + each.echoes.sum)) << offset;
    ASSERT_TRUE(all.empty() || (offset > -200 && offset < 770)) << offset;
  }
}

TEST_F(Takes, RerankAFitThatScoresMore) {
  MemoryCorpus corpus;
  corpus.add(second_);
  corpus.add(first_);
  const SearchOptions options{.most_change = 0, .left_out = {}};
  std::vector<Fit> fits{{{0, kOffset + 125}, 7}, {{1, kOffset + 250}, 6}, {{1, kOffset}, 5}};
  const Verdict verdict = Matcher(corpus, clip_.sound(), options).decide(Effort::dense, fits);
  ASSERT_GE(verdict.tied, 1U);
  EXPECT_EQ(verdict.candidates.front().alignment.song, 1);
  EXPECT_NEAR(verdict.candidates.front().alignment.offset, kOffset, 2);
}

}  // namespace
}  // namespace earmark
