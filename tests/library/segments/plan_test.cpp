#include "core/search/plan.h"

#include <gtest/gtest.h>

#include <deque>
#include <set>

#include "core/fingerprint/peak_blob.h"
#include "core/index/triplet_table.h"
#include "core/search/vote.h"
#include "helpers.h"
#include "library/segments/index.h"
#include "library/segments/upkeep.h"

namespace earmark {
namespace {

/// A large table, known only by its lengths: a key's chain is as long as `scale` times its hash's last digit.
class Lengths final : public Chains {
 public:
  explicit Lengths(size_t scale) : scale_(scale) {}

  void read(KeyHash hash, std::vector<Position>& chain) override { chain.assign(scale_ * (hash % 10), 0); }
  float estimate(KeyHash hash) override { return static_cast<float>(scale_ * (hash % 10)); }
  Records& triplets() override { return triplets_; }
  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] uint64_t records() const override { return scale_ * kKeyHashes * 9 / 2; }

 private:
  size_t scale_;
  Layout layout_;
  TripletTable triplets_;
};

class Plan : public testing::Test {
 protected:
  using Asked = std::multiset<std::pair<KeyHash, Position>>;

  /// What each scaling asks of `count` tables.
  std::vector<Asked> asked(size_t count, size_t scale, const Budget& budget) {
    std::vector<std::unique_ptr<Chains>> tables;
    while (tables.size() < count) tables.push_back(std::make_unique<Lengths>(scale));
    std::vector<Asked> all;
    rounds_ = plan_rounds(tables, landmarks_, scalings_, budget);
    for (const Round& round : rounds_) {
      EXPECT_EQ(round.first_scaling, all.size());
      EXPECT_TRUE(std::ranges::is_sorted(round.lookups, {}, &Round::Lookup::hash));
      for (const auto& probes : round.probes) {
        all.emplace_back();
        for (const Round::Probe& probe : probes)
          all.back().emplace(round.lookups.at(probe.lookup).hash, probe.cell);
      }
    }
    EXPECT_EQ(all.size(), scalings_.size());
    return all;
  }

  static double mean_digit(const Asked& keys) {
    double sum = 0;
    for (const auto& [hash, cell] : keys) sum += hash % 10;
    return sum / static_cast<double>(keys.size());
  }

  std::mt19937 random_{4};
  std::vector<ClipLandmark> landmarks_ = sparse_landmarks(random_peaks(700, random_), 3);
  std::vector<Scaling> scalings_{{1, 1}, {1.05, 1.05}, {0.95, 1}};
  std::vector<Round> rounds_;
};

TEST_F(Plan, AsksEveryKeyOfASmallLibraryInOneRound) {
  const std::vector<Asked> all = asked(1, 1, {100'000, 10'000'000, 1});
  EXPECT_EQ(rounds_.size(), 1U);
  for (size_t i = 0; i < all.size(); ++i) {
    Asked expected;
    for (const Probe& probe : probes_for(landmarks_, scalings_[i])) expected.emplace(probe.hash, probe.cell);
    EXPECT_EQ(all[i], expected);
  }
}

TEST_F(Plan, SharesTheLookupsAmongLargeTables) {
  for (const Asked& keys : asked(4, 100, {2'000, 100'000'000, 1})) {
    EXPECT_LE(keys.size(), 500U);
    EXPECT_GT(keys.size(), 300U);  // these keys have few grades of worth, and a grade is dropped whole
  }
}

TEST_F(Plan, SpendsItsRecordsOnShortChainsAndSplitsWhatWouldNotFitInMemory) {
  constexpr size_t kScale = 4'000;
  for (const Asked& keys : asked(2, kScale, {8'000, 12'000'000, 1})) {
    const double records = mean_digit(keys) * kScale * static_cast<double>(keys.size());
    EXPECT_LE(records, 6'000'000);
    EXPECT_GT(records, 4'000'000);     // keys of equal worth are kept or dropped together
    EXPECT_LT(mean_digit(keys), 3.5);  // 4.5 by chance
  }
  EXPECT_EQ(rounds_.size(), 3U);
  for (const Round& round : rounds_) {
    size_t votes = 0;
    for (const Round::Lookup& lookup : round.lookups) votes += kScale * (lookup.hash % 10) * lookup.probes;
    EXPECT_LE(votes, kMostVotesAtOnce);
  }
}

TEST(Scalings, ComeCloseToEveryChangeInRangeAndStayThere) {
  std::vector<Scaling> all = speeds(0, kNearChange, Reach::of(1));
  std::ranges::copy(speeds(kNearChange, kWideChange, Reach::of(1)), std::back_inserter(all));
  all.emplace_back();
  for (int permille = 700; permille <= 1300; ++permille) {
    const auto miss = [&](const Scaling& each) { return std::abs(std::log(each.pitch * 1000 / permille)); };
    EXPECT_LE(miss(std::ranges::min(all, {}, miss)), 0.00201) << permille;
  }
  EXPECT_EQ(std::ranges::count(all, all.front().pitch, &Scaling::pitch), 1);
  for (const Scaling& each : tempos(0, kNearChange, Reach::of(0.04)))
    EXPECT_LT(std::abs(each.tempo - 1), 0.06);
  EXPECT_TRUE(speeds(kNearChange, kWideChange, Reach::of(0.05)).empty());
}

std::vector<Proposal> proposals_in(Store& store, const QueryBatch& batch) {
  Index index(store);
  index.refresh();
  Voter voter;
  return vote_in(std::array{Worker{index.tables(), &voter}}, std::array{batch}).at(0);
}

TEST(Voter, LeavesOutAHugeChainThatTheLargestTableGaveNoSignOf) {
  std::mt19937 random(5);
  const TempFolder folder;
  Store store(folder / "library.db", Store::Access::write, to_stored({}));
  const auto add = [&](const Peaks& peaks) {
    return store.catalogue().add_song({0, std::to_string(random()), 0, "none"}, encode_peaks(peaks));
  };
  add(random_peaks(40'000, random, 40));
  settle_index(store);

  // These two wait in a smaller table.
  const Peaks song = random_peaks(400, random);
  const SongId wanted = add(song);
  Peaks drone;
  for (Frames time = 0; time < 100'000; time += 40)
    drone.insert(drone.end(), {{time, 300, 0}, {time + 20, 310, 0}});
  add(drone);

  std::vector<ClipLandmark> landmarks = sparse_landmarks(song, 3);
  for (Frames time = 0; time < 700; time += 7)
    landmarks.push_back({{{time, 300, 0}, {time + 20, 310, 0}}, 6});
  const std::vector<Proposal> proposals =
      proposals_in(store, {{Scaling()}, landmarks, {10'000, 100'000, 50}, 100});
  EXPECT_EQ(proposals.at(0).alignment.song, wanted);
  EXPECT_EQ(
      std::ranges::count(proposals, wanted + 1, [](const Proposal& each) { return each.alignment.song; }), 0);
}

TEST(Voter, PrefersKeysFromAllOverTheClipToMoreKeysAmongAFewPeaks) {
  const TempFolder folder;
  Store store(folder / "library.db", Store::Access::write, to_stored({}));
  Peaks knot;  // each of which landmarks with several of the others
  for (int i = 0; i < 8; ++i) knot.push_back({100 + 5 * i, static_cast<uint16_t>(100 + 3 * (i % 3)), 0});
  Peaks spread;  // in landmarks that are out of each other's reach
  for (int i = 0; i < 10; ++i) {
    const auto bin = static_cast<uint16_t>(200 + 20 * i);
    spread.insert(spread.end(),
                  {{300 + 200 * i, bin, 0}, {320 + 200 * i, static_cast<uint16_t>(bin + 8), 0}});
  }
  store.catalogue().add_song({0, "knot", 0, "none"}, encode_peaks(knot));
  const SongId wanted = store.catalogue().add_song({0, "spread", 0, "none"}, encode_peaks(spread));
  std::vector<ClipLandmark> landmarks = sparse_landmarks(knot, 3);
  const size_t knotted = landmarks.size();
  std::ranges::copy(sparse_landmarks(spread, 3), std::back_inserter(landmarks));
  ASSERT_GT(knotted, landmarks.size() - knotted);

  const std::vector<Proposal> proposals =
      proposals_in(store, {{Scaling()}, landmarks, {10'000, 100'000, 1}, 1});
  EXPECT_EQ(proposals.at(0).alignment.song, wanted);
}

TEST(Vote, IsTheSameOnThreeThreadsAsOnOne) {
  std::mt19937 random(6);
  const TempFolder folder;
  Store store(folder / "library.db", Store::Access::write, to_stored({}));
  Peaks song;
  for (const int peaks : {30'000, 8'000, 400}) {
    song = random_peaks(peaks, random);
    store.catalogue().add_song({0, std::to_string(peaks), 0, "none"}, encode_peaks(song));
    settle_index(store);
  }
  const std::vector<ClipLandmark> landmarks = sparse_landmarks(song, 3);
  const std::array batches{QueryBatch{{Scaling()}, landmarks, {10'000, 100'000, 50}, 30},
                           QueryBatch{speeds(0, 0.1, Reach::of(1)), landmarks, {1'000, 100'000, 4}, 99}};
  struct Reader {
    explicit Reader(const std::filesystem::path& path) : store(path, Store::Access::read), index(store) {
      index.refresh();
    }
    Store store;
    Index index;
    Voter voter;
  };
  std::deque<Reader> readers;
  std::vector<Worker> workers;
  while (workers.size() < 3) {
    Reader& reader = readers.emplace_back(folder / "library.db");
    workers.push_back({reader.index.tables(), &reader.voter});
  }
  const auto outcome = [&](size_t threads) {
    std::vector<std::tuple<SongId, double, double, float>> all;
    for (const std::vector<Proposal>& some : vote_in(std::span(workers).first(threads), batches)) {
      for (const auto& [place, votes] : some) all.emplace_back(place.song, place.offset, place.tempo, votes);
    }
    return all;
  };
  EXPECT_GT(outcome(1).size(), 30U);
  EXPECT_EQ(outcome(3), outcome(1));

  EXPECT_TRUE(readers[0].index.holds_the_same(readers[1].index));
  store.catalogue().drop_if_unused(1);
  readers[1].index.refresh();
  EXPECT_FALSE(readers[0].index.holds_the_same(readers[1].index));
}

TEST(Vote, IsTheSameOnceASmallTableIsUnpacked) {
  std::mt19937 random(7);
  const TempFolder folder;
  Store store(folder / "library.db", Store::Access::write, to_stored({}));
  const Peaks song = random_peaks(90'000, random, 100);
  store.catalogue().add_song({0, "song", 0, "none"}, encode_peaks(song));
  settle_index(store);
  Index index(store);
  index.refresh();
  Chains& table = *index.tables().front();
  const std::vector<ClipLandmark> landmarks = sparse_landmarks(std::span(song).first(300), 3);
  const std::array batches{QueryBatch{{Scaling()}, landmarks, {10'000, 100'000, 50}, 30},
                           QueryBatch{speeds(0, 0.02, Reach::of(1)), landmarks, {1'000, 100'000, 4, 17}, 99}};
  const auto outcome = [&] {
    Voter voter;
    std::vector<std::tuple<double, double, float>> all;
    for (const std::vector<Proposal>& some : vote_in(std::array{Worker{index.tables(), &voter}}, batches)) {
      for (const auto& [place, votes] : some) all.emplace_back(place.offset, place.tempo, votes);
    }
    return all;
  };
  const auto packed = outcome();
  ASSERT_GT(packed.size(), 30U);
  ASSERT_EQ(table.unpacked(0), nullptr);
  const Unpacked* const unpacked = table.unpacked(table.records());
  ASSERT_NE(unpacked, nullptr);
  EXPECT_EQ(outcome(), packed);

  std::vector<Position> chain;
  for (KeyHash hash = kKeyHashes - 1; hash < kKeyHashes; hash -= 49) {
    table.read(hash, chain);
    ASSERT_TRUE(std::ranges::equal(unpacked->chain(hash), chain)) << hash;
  }
}

}  // namespace
}  // namespace earmark
