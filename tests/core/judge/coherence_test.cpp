#include "core/judge/coherence.h"

#include <gtest/gtest.h>

#include "core/base/simd.h"
#include "core/match/matcher.h"
#include "core/salience/network.h"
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

  Fingerprint first_ = TestSound(tune(1)).fingerprint();
  Fingerprint second_ = TestSound(tune(2)).fingerprint();
  TestSound clip_ = in_a_room(tune(1), 0.06F);
  Analysis analysis_ = Analysis::by_network(clip_.peaks(), salience(clip_.sound()));
};

TEST_F(Takes, AreToldApartByTheirPhasesInARoom) {
  const Phasors phasors(clip_.sound());
  for (const double error : {-2, 0, 1}) {
    EXPECT_GT(Coherence(phasors, first_, {0, kOffset + error}).z(), 6);
    EXPECT_LT(Coherence(phasors, second_, {0, kOffset + error}).z(), 3);
  }
  EXPECT_GT(verdict_on(first_, clip_).log_odds(), verdict_on({first_.peaks}, clip_).log_odds() + 1);
  EXPECT_LT(verdict_on(second_, clip_).log_odds(), verdict_on({second_.peaks}, clip_).log_odds() - 1);
}

TEST_F(Takes, ShareOneDelayOnlyWithTheirOwnSound) {
  const Phasors phasors(clip_.sound());
  const auto direct_sound = [&](const Fingerprint& song) {
    std::vector<float> features;
    const std::vector<ChannelEstimate> estimates = channel_estimates_of(phasors, song, {0, kOffset});
    ImpulseResponse(estimates).measure(features);
    return 2 * std::sinh(features.front());
  };
  EXPECT_GT(direct_sound(first_), 2 * direct_sound(second_));
}

TEST_F(Takes, HaveEachEstimateForetoldByTheRestOnlyInTheirOwnSound) {
  const auto share_foretold = [&](const Fingerprint& song) {
    const std::vector<ChannelEstimate> estimates =
        channel_estimates_of(Phasors(clip_.sound()), song, {0, kOffset});
    const std::vector<std::complex<float>> all = ImpulseResponse(estimates).agreements_with_the_rest();
    EXPECT_EQ(all.size(), estimates.size());
    return static_cast<double>(std::ranges::count_if(all, [](auto each) { return each.real() > 0; })) /
           static_cast<double>(all.size());
  };
  EXPECT_GT(share_foretold(first_), 0.75);
  EXPECT_LT(share_foretold(second_), 0.65);
}

TEST_F(Takes, AreMeasuredAlikeByAnyInstructions) {
  const auto measures = [&] {
    return Coherence(Phasors(clip_.sound()), first_, {0, kOffset}).measures(analysis_);
  };
  const std::vector<float> widest = measures();
  for (const Simd level : {Simd::portable, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    EXPECT_EQ(measures(), widest);
  }
}

TEST_F(Takes, GiveNoMeasuresWithoutPhasesOrPastTheirEnds) {
  const Phasors phasors(clip_.sound());
  EXPECT_TRUE(Coherence(phasors, {first_.peaks}, {0, kOffset}).measures(analysis_).empty());
  for (int offset = -260; offset < 800; offset += 7) {
    const std::vector<float> measures = Coherence(phasors, first_, {0, 1.0 * offset}).measures(analysis_);
    ASSERT_TRUE(std::ranges::all_of(measures, [](float each) { return std::isfinite(each); })) << offset;
    ASSERT_TRUE(measures.empty() || (offset > -200 && offset < 770)) << offset;
  }
}

TEST_F(Takes, RerankAFitThatScoresMore) {
  MemoryCorpus corpus;
  corpus.add(second_);
  corpus.add(first_);
  const SearchOptions options;
  Matcher matcher(corpus, clip_.sound(), options);
  const std::vector<Fit> fits{{{0, kOffset + 125}, 7}, {{1, kOffset + 250}, 6}, {{1, kOffset}, 5}};
  const Verdict verdict = matcher.rerank_by_phase({fits[0], fits[1]}, fits);
  ASSERT_EQ(verdict.tied, 1U);
  EXPECT_EQ(verdict.candidates.front().alignment, fits[2].alignment);
  EXPECT_TRUE(matcher.rerank_by_phase({fits[2], fits[0]}, fits).candidates.empty());
}

}  // namespace
}  // namespace earmark
