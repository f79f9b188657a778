// The whole core, from samples to answers.

#include "core/match/identifier.h"

#include <gtest/gtest.h>

#include "core/follow/chronicle.h"
#include "core/follow/scanner.h"
#include "core/search/memory_corpus.h"
#include "core/test_sound.h"

namespace earmark {
namespace {

class TwoSongs : public testing::Test, public CorpusSource {
 protected:
  std::unique_ptr<Corpus> view(const std::stop_token& /*stop*/) override {
    auto corpus = std::make_unique<MemoryCorpus>();
    corpus->add(birch_print_, {1, "", "Birch", ""});
    corpus->add(cobalt_print_, {2, "", "Cobalt", ""});
    return corpus;
  }

  std::optional<Match> match_of(const char* clip) {
    Identifier identifier(*this, {}, clip);
    identifier.push(fixture_samples(clip));
    return identifier.finish().match;
  }

  TestSound birch_{FIXTURES "/songs/birch.ogg"};
  Fingerprint birch_print_ = birch_.fingerprint();
  Fingerprint cobalt_print_ = TestSound(FIXTURES "/songs/cobalt.ogg").fingerprint();
};

TEST_F(TwoSongs, NameAClipInARoomAndNoStranger) {
  const Match match = match_of(FIXTURES "/clips/room.flac").value_or(Match());
  EXPECT_EQ(match.song.title, "Cobalt");
  EXPECT_NEAR(match.offset, 7.25, 0.05);
  EXPECT_FALSE(match_of(FIXTURES "/clips/stranger.flac"));
}

TEST_F(TwoSongs, GiveThePlayInAStream) {
  std::vector<Play> plays;
  Chronicle chronicle({[&](const Play& play) { plays.push_back(play); }});
  Scanner scanner(*this, {}, false, [&](const Findings& findings) { chronicle.take(findings); });
  scanner.push(std::vector<float>(size_t{6} * kSampleRate));
  scanner.push(std::span(birch_.samples).subspan(size_t{10} * kSampleRate, size_t{12} * kSampleRate));
  scanner.push(std::vector<float>(size_t{3} * kSampleRate));
  scanner.finish();

  ASSERT_EQ(plays.size(), 1U);
  EXPECT_EQ(plays[0].match.song.title, "Birch");
  EXPECT_NEAR(plays[0].start, 6, 0.3);
  EXPECT_NEAR(plays[0].end, 18, 0.3);
  EXPECT_NEAR(plays[0].match.offset, 10, 0.3);
}

TEST(TrackedPlay, SettlesItsSoundOnceConfirmedUnlessItRanOutWithinTheSearch) {
  TrackedPlay play;
  play.peaks = std::make_shared<Peaks>(Peaks{{0, 100}, {1000, 100}});
  play.span = {0, 500};
  play.confirming_odds = 3;
  EXPECT_EQ(play.state(), TrackedPlay::State::tentative);
  EXPECT_FALSE(play.settles({0, 2000}));

  play.log_odds = 4;
  EXPECT_EQ(play.state(), TrackedPlay::State::confirmed);
  EXPECT_TRUE(play.settles({0, 2000}));

  play.span.end = 990;
  EXPECT_EQ(play.state(), TrackedPlay::State::run_out);
  EXPECT_FALSE(play.settles({0, 2000}));
  EXPECT_TRUE(play.settles({500, 2000}));
}

}  // namespace
}  // namespace earmark
