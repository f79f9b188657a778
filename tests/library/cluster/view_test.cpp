#include <gtest/gtest.h>

#include <atomic>

#include "core/salience/analysis.h"
#include "helpers.h"
#include "library/cluster/cluster_view.h"
#include "library/cluster/messages.h"
#include "library/recognise/collection.h"
#include "library/segments/stored.h"
#include "library/store/store.h"

namespace earmark {
namespace {

/// Two shards that answer in this process, from one file. The clip is a piece of song 2, and song 3 has no
/// phases.
class TwoShards : public testing::Test {
 protected:
  static constexpr Frames kOffset = 700;
  static constexpr Frames kFrames = 300;

  TwoShards() {
    std::mt19937 random(1);
    Store store(folder_ / "library.db", Store::Access::write, to_stored({}));
    for (const char* const digest : {"a", "b", "c"}) {
      Fingerprint& song = songs_.emplace_back(Fingerprint{random_peaks(2000, random)});
      while (songs_.size() < 3 && song.phases.size() < song.peaks.size())
        song.phases.push_back(static_cast<Phases>(random()));
      add_song(store.catalogue(), {0, digest, 0, ""}, song);
    }
    file_ = std::make_unique<Collection>(folder_ / "library.db");
  }

  std::unique_ptr<Corpus> cluster_of(std::initializer_list<int> shards) {
    Roster roster{1, to_stored({}), {}};
    for (const int shard : shards) roster.peers.push_back({"", "", {shard, 2}, true});
    return view_of_cluster(roster, caller_, {});
  }

  /// The first guess is nearly right, and the rest are wrong.
  std::vector<Fit> fits_in(Corpus& view, int count) {
    std::vector<Alignment> guesses{{2, kOffset + 5}};
    for (int i = 1; i < count; ++i) guesses.push_back({1 + i % 3, 800.0 + i, 1 + i % 5 * 0.02});
    const Analysis heard =
        Analysis::by_peaks(Alignment{2, kOffset}.projected(songs_[1].peaks, kFrames), kFrames);
    return view.fits(heard.salience, heard.map, guesses);
  }

  TempFolder folder_;
  std::vector<Fingerprint> songs_;
  std::unique_ptr<Collection> file_;
  std::atomic<size_t> guesses_sent_ = 0;
  Caller caller_{"", [this](std::string_view bytes, const std::stop_token& stop) {
                   const ShardRequest request = decode_request(bytes);
                   for (const Alignment& guess : request.guesses) EXPECT_TRUE(request.share.has(guess.song));
                   guesses_sent_ += request.guesses.size();
                   return encode_reply(answer_from(*file_->view(stop), request));
                 }};
};

TEST_F(TwoShards, VerifyManyGuessesThemselvesAndGetWhatTheFileGets) {
  for (const int count : {10, 500}) {
    const std::vector<Fit> expected = fits_in(*file_->view({}), count);
    const std::vector<Fit> fits = fits_in(*cluster_of({1, 2}), count);
    EXPECT_EQ(guesses_sent_, count == 10 ? 0U : 500U);
    EXPECT_EQ(fits.front().alignment.offset, kOffset);
    EXPECT_TRUE(std::ranges::equal(fits, expected, [](const Fit& one, const Fit& other) {
      return one.z == other.z && one.pivot == other.pivot && one.alignment.song == other.alignment.song &&
             one.alignment.offset == other.alignment.offset && one.alignment.tempo == other.alignment.tempo;
    }));
  }
}

TEST_F(TwoShards, EachProposeAllThatTheFileDoes) {
  const Peaks heard = Alignment{2, kOffset}.projected(songs_[1].peaks, kFrames);
  const std::vector<ClipLandmark> landmarks = sparse_landmarks(heard, Settings().fan_out);
  const std::array batches{QueryBatch{{Scaling()}, landmarks, {2000, 10'000, 3}, 3}};
  TripletQuery query{{}, kFrames, Reach::of(1), {2000, 1000, 3}};
  for (const Peak& peak : heard) {
    if (peak.rank == 0 && peak.bin > kLowestTripletBin)
      query.corners.push_back({peak.time, static_cast<float>(peak.bin), 0});
  }
  const auto votes_in = [&](const std::unique_ptr<Corpus>& view) {
    return std::array{view->vote(batches).at(0), view->vote_triplets(query)};
  };
  const auto alone = votes_in(file_->view({}));
  const auto together = votes_in(cluster_of({1, 2}));
  for (size_t kind = 0; kind < alone.size(); ++kind) {
    ASSERT_FALSE(alone[kind].empty() || together[kind].empty()) << kind;
    EXPECT_EQ(together[kind].at(0).alignment.song, 2);
    EXPECT_EQ(together[kind].at(0).votes, alone[kind].at(0).votes);
    EXPECT_EQ(together[kind].size(), 2 * alone[kind].size());
  }
}

TEST_F(TwoShards, HandOverPhasesAsTheFileDoes) {
  const std::vector<Excerpt> wanted{
      {1, -40, 90}, {2, kOffset, kOffset + kFrames}, {3, 5, 50}, {2, 1990, 2500}};
  for (const auto& view : {file_->view({}), cluster_of({1, 2})}) {
    const std::vector<Fingerprint> prints = view->fingerprints(wanted);
    for (size_t i = 0; i < wanted.size(); ++i) {
      const Fingerprint expected =
          songs_[static_cast<size_t>(wanted[i].song - 1)].between(wanted[i].begin, wanted[i].end);
      EXPECT_TRUE(prints.at(i).peaks == expected.peaks && prints[i].phases == expected.phases) << i;
    }
  }
}

TEST_F(TwoShards, SayWhichIsMissingWhenItsGuessesGoUnverified) {
  const std::unique_ptr<Corpus> view = cluster_of({1});
  const std::vector<Fit> fits = fits_in(*view, 500);
  ASSERT_EQ(fits.size(), 500U);
  EXPECT_EQ(fits.front().z, 0);
  EXPECT_EQ(view->missing(), "shard 2 of 2 is out of reach (it has no node)");
}

}  // namespace
}  // namespace earmark
