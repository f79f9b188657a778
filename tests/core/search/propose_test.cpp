#include "core/search/propose.h"

#include <gtest/gtest.h>

#include "core/match/matcher.h"
#include "core/salience/network.h"
#include "core/salience/tuning.h"
#include "core/search/memory_corpus.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

/// One song, in a library that claims to be of any size. It notes what it is asked.
class OneSong final : public MemoryCorpus {
 public:
  OneSong(Peaks song, double hours) : hours_(hours) { add({std::move(song)}); }
  [[nodiscard]] double hours() const override { return hours_; }
  Proposals vote(std::span<const QueryBatch> batches) override {
    std::ranges::copy(batches, std::back_inserter(asked));
    return forced.empty() ? MemoryCorpus::vote(batches) : Proposals(batches.size(), forced);
  }

  std::vector<QueryBatch> asked;
  std::vector<Proposal> forced;  ///< if any, the outcome of every batch

 private:
  double hours_;
};

/// Plucked notes of the scale, all moved by `pitch`.
TestSound melody(double pitch) {
  std::mt19937 random(7);
  std::vector<float> samples;
  for (int note = 0; note < 30; ++note) {
    float size = 1;
    for (const float sample : tone(pitch * 440 * std::exp2(static_cast<double>(random() % 30) / 12), 0.25))
      samples.push_back(sample * (size *= 0.998F));
  }
  return TestSound(samples);
}

TEST(Tuning, FindsWhereAToneLiesWithinItsBin) {
  for (const double bin_offset : {-0.45, -0.2, 0.0, 0.1, 0.4})
    EXPECT_NEAR(bin_offset_of({30, 200}, TestSound(tone((200 + bin_offset) * kHertzPerBin, 1)).sound()),
                bin_offset, 0.03);
}

TEST(Probes, HaveALowerPriorWhereARescaledPeakFallsBetweenTwoBins) {
  const auto promise_at = [](float bin_offset) {
    return probes_for(std::array{ClipLandmark{{{10, 110}, {30, 55}}, 6, bin_offset, 0}}, {1.1, 1.1})
        .at(0)
        .prior;
  };
  EXPECT_GT(promise_at(0), promise_at(0.5F) + 0.3F);
  EXPECT_GT(promise_at(0), promise_at(-0.5F) + 0.3F);
}

TEST(Proposer, SpendsMostOnThePitchesThatPutASongInTune) {
  for (const double pitch : {1.04, 0.95, 1.23}) {
    const TestSound clip = melody(pitch);
    OneSong corpus(melody(1).peaks(), 1);
    Proposer(corpus, 1).rescaled(Analysis::by_network(clip.peaks(), salience(clip.sound())), clip.sound(),
                                 Reach::of(0.3));
    const auto lookups_for = [&](double wanted) {
      for (const QueryBatch& batch : corpus.asked) {
        for (const Scaling& each : batch.scalings) {
          if (each.tempo == each.pitch && std::abs(each.pitch / wanted - 1) < 0.0021)
            return batch.budget.lookups;
        }
      }
      return size_t{0};
    };
    const double quarter_tone_off = pitch * std::exp2(1.0 / 24);
    EXPECT_GT(lookups_for(pitch), 3 * lookups_for(quarter_tone_off)) << pitch;
    EXPECT_GT(lookups_for(quarter_tone_off), 0U) << pitch;
  }
}

TEST(Proposer, SparesALargeLibraryTheScalingsOnlyForBuriedSound) {
  const TestSound clear = melody(1.04);
  std::mt19937 random(3);
  std::vector<float> samples(clear.samples.begin(), clear.samples.begin() + ptrdiff_t{2} * kSampleRate);
  for (float& sample : samples) sample += 8 * std::uniform_real_distribution(-1.0F, 1.0F)(random);
  const auto asks_for_scalings = [&](const TestSound& clip, double hours) {
    OneSong corpus(melody(1).peaks(), hours);
    Proposer(corpus, 1).rescaled(Analysis::by_network(clip.peaks(), salience(clip.sound())), clip.sound(),
                                 Reach::of(1));
    return !corpus.asked.empty();
  };
  EXPECT_TRUE(asks_for_scalings(clear, 8000));
  EXPECT_TRUE(asks_for_scalings(TestSound(samples), 5));
  EXPECT_FALSE(asks_for_scalings(TestSound(samples), 8000));
}

TEST(Matcher, NamesACleanClipQuicklyAsTheWholeSearchWould) {
  const TestSound song(FIXTURES "/songs/birch.ogg");
  const Sound clip = song.sound().part(1000, 1312);
  const SearchOptions options;
  OneSong small(song.peaks(), 1);
  OneSong large(song.peaks(), 8000);
  for (OneSong* const corpus : {&small, &large}) {
    const Verdict verdict = Matcher(*corpus, clip, options).run();
    ASSERT_GE(verdict.log_odds(), kSure);
    EXPECT_EQ(verdict.candidates.front().alignment.offset, 1000);
    ASSERT_EQ(corpus->asked.size(), 1U);
  }
  EXPECT_LT(10 * large.asked.front().budget.records, small.asked.front().budget.records);
}

TEST(Matcher, SearchesOnWhenTheQuickSearchFindsNothing) {
  OneSong large(TestSound(FIXTURES "/songs/birch.ogg").peaks(), 8000);
  const TestSound clip(FIXTURES "/clips/stranger.flac");
  const SearchOptions options;
  EXPECT_LT(Matcher(large, clip.sound(), options).run(Effort::sparse).log_odds(), 0);
  ASSERT_EQ(large.asked.size(), 2U);
  EXPECT_GT(large.asked.back().budget.records, large.asked.front().budget.records);
}

TEST(Matcher, FindsTheClipsPlaceInALargeLibraryWhenOnlyAnotherPassageIsProposed) {
  const TestSound song(FIXTURES "/songs/birch.ogg");
  OneSong large(song.peaks(), 8000);
  large.forced = {{{0, 200}, 50}};
  const SearchOptions options;
  const Verdict verdict = Matcher(large, song.sound().part(2000, 2312), options).run();
  ASSERT_GE(verdict.log_odds(), kSure);
  EXPECT_EQ(verdict.candidates.front().alignment.offset, 2000);
}

TEST(Matcher, NamesAClipLightlyAsTheWholeSearchWouldAndAsksALargeLibraryForMore) {
  const Peaks song = TestSound(FIXTURES "/songs/cobalt.ogg").peaks();
  const TestSound clip(FIXTURES "/clips/room.flac");
  const auto search = [&](double hours, bool light) {
    OneSong corpus(song, hours);
    SearchOptions options;
    options.light = light;
    const Verdict verdict =
        Matcher(corpus, clip.sound(), options, {{}, salience(clip.sound())}).run(Effort::dense);
    EXPECT_GT(verdict.log_odds(), 2);
    return std::pair(verdict.candidates.at(0).alignment, corpus.asked.at(0).landmarks.size());
  };
  EXPECT_EQ(search(1, true).first, search(1, false).first);
  EXPECT_LT(5 * search(1, true).second, search(1, false).second);
  EXPECT_GT(4 * search(8000, true).second, 3 * search(8000, false).second);
}

}  // namespace
}  // namespace earmark
