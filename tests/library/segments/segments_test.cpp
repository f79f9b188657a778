#include <gtest/gtest.h>

#include <map>
#include <set>

#include "core/fingerprint/peak_blob.h"
#include "helpers.h"
#include "library/segments/bucket.h"
#include "library/segments/index.h"
#include "library/segments/segment_writer.h"
#include "library/segments/upkeep.h"
#include "library/upkeep/check.h"

namespace earmark {
namespace {

TEST(Bucket, GivesBackAnyRange) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 600; ++round) {
    const uint64_t bound = 1 + (random() >> (18 + random() % 46));
    std::vector<uint64_t> numbers(random() % 300);
    for (uint64_t& number : numbers) number = random() % (round % 2 == 0 ? bound : bound / 16 + 1);
    std::ranges::sort(numbers);
    std::string bytes;
    append_bucket(bytes, numbers, bound);
    const size_t size = bytes.size();
    bytes.append(kBucketSlack, '\xFF');
    const uint64_t begin = round % 3 == 0 ? 0 : random() % bound;
    const uint64_t end = begin + 1 + random() % (bound - begin);
    std::vector<uint64_t> read;
    ASSERT_TRUE(read_bucket({bytes.data(), size}, bound, begin, end,
                            [&](uint64_t number) { read.push_back(number); }));
    ASSERT_EQ(read,
              std::vector(std::ranges::lower_bound(numbers, begin), std::ranges::lower_bound(numbers, end)));
  }
}

TEST(Bucket, IsReadWholeAsItIsByRangeEvenWhenDamaged) {
  std::mt19937 random(2);
  int refused = 0;
  for (int round = 0; round < 2000; ++round) {
    const auto bound = static_cast<uint32_t>(1 + (random() >> (5 + random() % 27)));
    std::vector<uint64_t> numbers(1 + random() % 300);
    for (uint64_t& number : numbers) number = random() % (round % 3 == 0 ? bound / 16 + 1 : bound);
    std::ranges::sort(numbers);
    std::string bytes;
    append_bucket(bytes, numbers, bound);
    const size_t size = bytes.size();
    if (round % 2 == 1) bytes[random() % size] = static_cast<char>(random());
    bytes.append(kBucketSlack, '\xFF');
    std::vector<uint32_t> by_range;
    std::vector<uint32_t> whole;
    const bool sound = read_bucket({bytes.data(), size}, bound, 0, bound, [&](uint64_t number) {
      by_range.push_back(static_cast<uint32_t>(number));
    });
    ASSERT_EQ(read_whole_bucket({bytes.data(), size}, bound, whole), sound) << round;
    ASSERT_TRUE(!sound || whole == by_range) << round;
    refused += sound ? 0 : 1;
  }
  EXPECT_GT(refused, 200);
  EXPECT_LT(refused, 1000);
}

TEST(KeyHash, LosesNothing) {
  std::vector<bool> seen(kKeyHashes);
  for (Key key = 0; key < kKeyHashes; ++key) seen[hash_key(key)] = true;
  EXPECT_EQ(std::ranges::count(seen, false), 0);
}

TEST(Layout, FindsEachSongAsAListDoesAndAfterBeingStored) {
  std::mt19937_64 random(3);
  Layout built;
  std::vector<Layout::Stretch> list;
  std::vector<SongId> removed;
  for (SongId song = 1; song < INT64_MAX / 2; song += 1 + song / 5) {
    const auto blocks = static_cast<Position>(2 + random() % 300);
    const bool gone = random() % 3 == 0;
    const Position begin = built.add(song, blocks, gone);
    list.push_back({song, begin, begin + blocks * kBlockCells, gone});
    if (gone) removed.push_back(song);
  }
  const std::string bytes(built.bytes());
  for (const Layout& layout : {built, Layout::from_bytes(bytes, removed).value()}) {
    EXPECT_TRUE(layout.stretches() == list);
    for (const Layout::Stretch& stretch : list) {
      EXPECT_TRUE(layout.at(stretch.begin) == stretch && layout.at(stretch.end - 1) == stretch);
      EXPECT_EQ(layout.is_removed(stretch.end - 1), stretch.removed);
    }
  }
  EXPECT_FALSE(Layout::from_bytes(bytes.substr(0, bytes.size() - 1), {}));
  built.add(1, kMostCells / kBlockCells);
  EXPECT_FALSE(Layout::from_bytes(std::string(built.bytes()), {}));
}

class StoredIndex : public testing::Test {
 protected:
  using Record = std::pair<SongId, Position>;

  void add(Frames frames, Frames silence = 0) {
    Peaks peaks = random_peaks(frames, random_, 40);  // few bins, so that chains are long
    for (Peak& peak : peaks) peak.time += silence;
    FileRow file;
    file.path = "/" + std::to_string(random_());
    file.song = store_.catalogue().add_song({0, file.path, 0, "none"}, encode_peaks(peaks));
    store_.catalogue().put_file(file);
    for (const Landmark& pair : landmarks_of(peaks, Settings().fan_out)) {
      model_.emplace(hash_key(pair.key()), Record(file.song, pair.first.time / kCellFrames));
    }
  }

  void remove(SongId song) {
    store_.catalogue().remove_file(store_.catalogue().files_of(song).at(0));
    std::erase_if(model_, [&](const auto& entry) { return entry.second.first == song; });
  }

  void expect_same_as_model() {
    const Transaction snapshot = reader_.read();
    index_.refresh();
    std::vector<Position> chain;
    for (int i = 0; i < 1500; ++i) {
      const auto near = model_.lower_bound(random_() % kKeyHashes);
      const KeyHash hash = near == model_.end() ? 0 : (near->first + random_() % 2) % kKeyHashes;
      std::multiset<Record> found;
      for (const auto& table : index_.tables()) {
        table->read(hash, chain);
        for (const Position position : chain) {
          const Layout::Stretch& stretch = table->layout().at(position);
          if (!stretch.removed) found.emplace(stretch.song, position - stretch.begin - kBlockCells);
        }
      }
      std::multiset<Record> expected;
      for (auto [at, end] = model_.equal_range(hash); at != end; ++at) expected.insert(at->second);
      ASSERT_EQ(found, expected);
    }
  }

  std::mt19937 random_{2};
  TempFolder folder_;
  Store store_{folder_ / "library.db", Store::Access::write, to_stored({})};
  Store reader_{folder_ / "library.db", Store::Access::read};
  Index index_{reader_};
  std::multimap<KeyHash, Record> model_;
};

TEST_F(StoredIndex, FindsWhatAPlainMultimapFindsThroughMergesAndRemovals) {
  for (int round = 0; round < 20; ++round) {
    add(round == 7 ? 40'000 : static_cast<Frames>(random_() % 3000));
    if (round % 4 == 3) remove(store_.catalogue().song_ids().at(random_() % 3));
    expect_same_as_model();  // with a song still waiting
    settle_index(store_);
    expect_same_as_model();
  }
  EXPECT_LE(index_.tables().size(), 6U);
  EXPECT_EQ(check_library(folder_ / "library.db").faults, std::vector<std::string>());
}

TEST_F(StoredIndex, HoldsTheTripletsOfItsSongsThroughMergesAndRemovals) {
  using Place = std::tuple<TripletKey, SongId, Position>;
  for (int round = 0; round < 9; ++round) {
    add(3000);
    if (round == 5) remove(2);
    if (round < 8) settle_index(store_);
  }
  std::multiset<Place> expected;
  for (const SongId song : store_.catalogue().song_ids()) {
    for (const auto [key, time] : triplets_of(peaks_of(store_, song), Settings().density))
      expected.emplace(key, song, time / kCellFrames);
  }
  index_.refresh();
  std::multiset<Place> found;
  for (const auto& table : index_.tables()) {
    std::vector<earmark::Record> records;
    for (Shape shape = 0; shape < kShapes; ++shape) table->triplets().read_range(shape, shape + 1, records);
    for (const auto [key, position] : records) {
      if (const Layout::Stretch stretch = table->layout().at(position); !stretch.removed)
        found.emplace(key, stretch.song, position - position_of(stretch.begin, 0));
    }
  }
  EXPECT_GT(expected.size(), 5000U);
  EXPECT_TRUE(found == expected);
}

TEST_F(StoredIndex, EndsARunByMergingOnlyWhatIsNoLargerThanItAdded) {
  for (const auto& [frames, segments] :
       {std::pair(20'000, 1U), {500, 2U}, {2'000, 2U}, {300, 3U}, {40'000, 1U}}) {
    add(frames);
    settle_index(store_);
    expect_same_as_model();
    EXPECT_EQ(index_.tables().size(), segments) << frames;
  }
}

TEST_F(StoredIndex, HoldsSegmentsOfManyHundredHours) {
  Position longest = 0;
  for (int songs = 0; longest <= 1U << 25U; songs += 16) {
    ASSERT_LT(songs, 200);
    for (int i = 0; i < 16; ++i) add(100, to_frames(11 * 3600));
    settle_index(store_);
    expect_same_as_model();
    for (const auto& table : index_.tables()) longest = std::max(longest, table->layout().cells());
  }
  EXPECT_EQ(check_library(folder_ / "library.db").faults, std::vector<std::string>());
}

TEST_F(StoredIndex, FillsOneSegmentAndPutsTheRestInAnother) {
  for (const int songs : {110, 130}) {
    for (int i = 0; i < songs; ++i) add(100, to_frames(11 * 3600));
    if (songs == 130) remove(7);
    settle_index(store_);
  }
  expect_same_as_model();
  ASSERT_EQ(index_.tables().size(), 2U);
  EXPECT_GT(index_.tables()[0]->layout().cells(), kMostCells / 100 * 99);
  EXPECT_EQ(index_.tables()[0]->layout().songs() + index_.tables()[1]->layout().songs(), 239U);
  EXPECT_EQ(check_library(folder_ / "library.db").faults, std::vector<std::string>());
}

TEST_F(StoredIndex, KeysOnlyTheNewSongsOfThoseThatWait) {
  for (int round = 0; round < 6; ++round) {
    add(500);
    if (round == 3) remove(2);
    expect_same_as_model();
  }
}

TEST_F(StoredIndex, TakesOtherWritersChangesWhileASegmentIsADraft) {
  add(3000);
  add(3000);
  MemoryTable memory;
  for (const SongId song : {1, 2}) memory.add(song, peaks_of(store_, song), {});
  remove(1);
  add(3000);
  write_segment(store_.segments(), memory);
  expect_same_as_model();
  EXPECT_EQ(check_library(folder_ / "library.db").faults, std::vector<std::string>());
}

TEST_F(StoredIndex, SweepsADraftOnlyOnceItsWriterHasGone) {
  std::optional<Draft> draft = store_.segments().start();
  const SegmentId id = draft->id;
  store_.segments().write_pages(id, 0, std::string(2500 * kPageBytes, 'x'));
  settle_index(store_);
  EXPECT_EQ(store_.segments().page_count(id), 2500);
  EXPECT_EQ(check_library(folder_ / "library.db").faults, std::vector<std::string>());
  draft.reset();
  settle_index(store_);
  EXPECT_EQ(store_.segments().page_count(id), 0);
}

/// SQLite's race needs a write during another connection's checkpoint.
TEST_F(StoredIndex, NeitherWritesNorCheckpointsOutOfTurn) {
  add(3000);
  const std::string log = (folder_ / "library.db-wal").string();
  std::stop_source impatient;
  Database other(folder_ / "library.db", Database::Mode::existing, impatient.get_token());
  other.use_log();
  FileLock turn = other.claim(0);
  ASSERT_TRUE(turn.try_take());
  other.checkpoint();
  EXPECT_GT(std::filesystem::file_size(log), 0U);
  impatient.request_stop();
  EXPECT_EQ(error_from([&] { other.begin(true); }), "stopped before the end");
  turn.release();
  other.checkpoint();
  EXPECT_EQ(std::filesystem::file_size(log), 0U);
  const Transaction writing = store_.write();
  EXPECT_FALSE(turn.try_take());
}

TEST_F(StoredIndex, GivesBackTheRoomOfRemovedSongs) {
  const int64_t empty = store_.bytes();
  for (int i = 0; i < 4; ++i) add(20'000);
  settle_index(store_);
  EXPECT_GT(store_.bytes(), 3 * empty);
  for (const SongId song : store_.catalogue().song_ids()) remove(song);
  settle_index(store_);
  EXPECT_EQ(store_.bytes(), empty);
}

TEST_F(StoredIndex, OpensWithoutReadingAPage) {
  add(3000);
  settle_index(store_);
  Database(folder_ / "library.db", Database::Mode::existing).script("DELETE FROM pages");
  index_.refresh();
  std::vector<Position> chain;
  EXPECT_THROW(index_.tables().at(0)->read(0, chain), Damage);
}

}  // namespace
}  // namespace earmark
