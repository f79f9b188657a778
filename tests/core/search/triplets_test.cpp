#include <gtest/gtest.h>

#include "core/search/memory_corpus.h"
#include "helpers.h"

namespace earmark {
namespace {

TEST(Triplets, TurnOnlyALittleWhenTwoPeaksSwapPlaces) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::array<Frames, 3> times{0, static_cast<Frames>(random() % 41), 40};
    std::ranges::shuffle(times, random);
    const float before = turn_of(times);
    EXPECT_EQ(turn_of({3 * times[0] + 7, 3 * times[1] + 7, 3 * times[2] + 7}), before);
    times[random() % 3] += random() % 2 == 0 ? 1 : -1;
    EXPECT_LE(std::abs(std::remainder(turn_of(times) - before, kTurnSteps)), 0.11F);
  }
}

TEST(Triplets, AreAboutAsManyAtAnyDensity) {
  constexpr int kSeconds = 60;
  std::mt19937 random(2);
  for (const int density : {Settings::kLeastDensity, 20, 56, 100, Settings::kMostDensity}) {
    Peaks peaks = random_peaks(kSeconds * density, random);
    for (Peak& peak : peaks) peak.time = to_frames(1.0 * peak.time / density);
    const size_t a_second = triplets_of(peaks, density).size() / kSeconds;
    EXPECT_GT(a_second, 25U) << density;
    EXPECT_LT(a_second, 80U) << density;
  }
}

class TripletVote : public testing::Test {
 protected:
  static constexpr Frames kFrames = to_frames(8);

  TripletVote() {
    for (int song = 0; song < 30; ++song) corpus_.add({random_peaks(4000, random_)});
  }

  /// A third of the song's strong peaks are lost, and the rest are off by up to a frame.
  std::vector<Proposal> proposals_for(const Alignment& truth, Reach reach) {
    TripletQuery query{{}, kFrames, reach, {5000, 1'000'000, 20}};
    for (const Peak& peak : *corpus_.whole(truth.song)) {
      const auto time = static_cast<Frames>(truth.clip_time(peak.time)) + static_cast<Frames>(random_() % 2);
      const auto bin = static_cast<float>(peak.bin * truth.pitch);
      if (peak.rank < 2 && time >= 0 && time < kFrames && bin > kLowestCornerBin && bin < kHighestBin &&
          random_() % 3 > 0)
        query.corners.push_back({time, bin, -static_cast<float>(peak.rank)});
    }
    std::ranges::stable_sort(query.corners, std::greater(), &Corner::prior);
    return corpus_.vote_triplets(query);
  }

  std::mt19937 random_{3};
  MemoryCorpus corpus_;
};

TEST_F(TripletVote, TellsTheSongItsPlaceItsTempoAndItsPitchFromHalfToDouble) {
  for (const double tempo : {0.5, 0.77, 1.0, 1.41, 2.0}) {
    for (const double pitch : {0.5, 0.93, 1.0, 1.41}) {
      const Alignment truth{static_cast<SongId>(random_() % 30), static_cast<double>(random_() % 2500), tempo,
                            pitch};
      const Alignment found = proposals_for(truth, Reach::of(1)).at(0).alignment;
      ASSERT_EQ(found.song, truth.song) << tempo << " " << pitch;
      EXPECT_NEAR(found.tempo / tempo, 1, 0.02);
      EXPECT_NEAR(found.pitch / pitch, 1, 0.002);
      EXPECT_NEAR(found.song_time(kFrames / 2.0), truth.song_time(kFrames / 2.0), 5);
    }
  }
}

TEST_F(TripletVote, ProposesNothingOutOfReach) {
  const Reach reach = Reach::of(0.1);
  for (const Alignment& truth :
       {Alignment{4, 900, 1.5, 1}, Alignment{4, 900, 1, 0.8}, Alignment{4, 900, 1.12, 1.12}}) {
    for (const Proposal& each : proposals_for(truth, reach))
      EXPECT_TRUE(reach.has(each.alignment.tempo) && reach.has(each.alignment.pitch));
  }
  EXPECT_EQ(proposals_for({4, 900, 1.1, 0.9}, reach).at(0).alignment.song, 4);
}

}  // namespace
}  // namespace earmark
