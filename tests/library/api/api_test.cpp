#include <gtest/gtest.h>

#include <fftw3.h>

#include <fstream>
#include <future>

#include "core/fingerprint/transform.h"
#include "earmark/earmark.h"
#include "helpers.h"
#include "library/audio/audio_reader.h"
#include "library/store/store.h"
#include "library/upkeep/drives.h"

namespace earmark {
namespace {

class Api : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(library_.add(FIXTURES "/songs").size(), 5U); }

  static std::vector<float> stereo_at_48k(const char* path) {
    std::vector<float> stereo;
    for (const float sample : AudioReader(Audio::file(path), 48000).read_all())
      stereo.insert(stereo.end(), {sample, sample});
    return stereo;
  }

  TempFolder folder_;
  Library library_ = Library::open_or_create(folder_ / "library.db");
};

TEST_F(Api, IdentifiesFilesAndSamples) {
  const Match match = library_.identify(FIXTURES "/clips/noisy.flac").value();
  EXPECT_EQ(match.song.title, "Birch");
  EXPECT_NEAR(match.offset, 21, 0.03);
  EXPECT_NEAR(library_.identify(stereo_at_48k(FIXTURES "/clips/clean.wav"), {48000, 2}).value().offset, 12.5,
              0.03);
  EXPECT_FALSE(library_.identify(FIXTURES "/clips/stranger.flac"));
}

TEST_F(Api, ForgetsARemovedSong) {
  EXPECT_EQ(library_.remove(FIXTURES "/songs/amber.ogg").at(0).title, "Amber");
  EXPECT_EQ(library_.songs().size(), 4U);
  EXPECT_FALSE(library_.identify(FIXTURES "/clips/clean.wav"));
}

TEST_F(Api, RefusesMisuse) {
  EXPECT_THROW(Library::open(folder_ / "missing.db"), Error);
  EXPECT_THROW(Library::open(folder_ / "library.db").add(FIXTURES "/strangers"), Error);
  const std::vector<float> odd(8001);
  for (const SampleFormat format : {SampleFormat{8000, 2}, SampleFormat{0, 1}, SampleFormat{8000, 0}}) {
    EXPECT_THROW(static_cast<void>(library_.identify(odd, format)), Error);
  }
  EXPECT_THROW(static_cast<void>(library_.identify(odd, {8000, 1}, {2, false})), Error);
  EXPECT_THROW(static_cast<void>(library_.identify(odd, {8000, 1}, {.max_change = 30})), Error);
}

TEST_F(Api, SearchesFromManyThreadsWhileSongsComeAndGo) {
  const auto search = [&] {
    int right = 0;
    for (int i = 0; i < 6; ++i)
      right += library_.identify(FIXTURES "/clips/clean.wav").value().song.title == "Amber" ? 1 : 0;
    return right;
  };
  std::array searches{std::async(std::launch::async, search), std::async(std::launch::async, search)};
  for (int i = 0; i < 2; ++i) {
    library_.add(FIXTURES "/strangers");
    library_.remove(FIXTURES "/strangers");
  }
  for (auto& result : searches) EXPECT_EQ(result.get(), 6);
}

TEST_F(Api, FollowsAStreamAfterItsLibraryHasGone) {
  Stream stream = Library::open(folder_ / "library.db").follow({48000, 2});
  EXPECT_TRUE(stream.push(stereo_at_48k(FIXTURES "/clips/stranger.flac")).empty());
  EXPECT_TRUE(stream.push(stereo_at_48k(FIXTURES "/clips/clean.wav")).empty());
  const std::vector<Play> plays = stream.finish();
  ASSERT_EQ(plays.size(), 1U);
  EXPECT_EQ(plays[0].match.song.title, "Amber");
  EXPECT_NEAR(plays[0].start, 5, 0.5);
  EXPECT_NEAR(plays[0].end, 10, 0.5);
  EXPECT_THROW(stream.push({}), Error);
}

TEST_F(Api, ListsCandidatesForEncodedBytes) {
  const std::string bytes = open_file(FIXTURES "/clips/noisy.flac")->bytes(0, 1 << 24);
  const Answer answer = library_.search(Audio::bytes(bytes), {.top = 3, .explain = true});
  ASSERT_EQ(answer.candidates.size(), 3U);
  EXPECT_EQ(answer.match.value().song.title, "Birch");
  EXPECT_LT(answer.candidates[1].confidence, 0.1);
  EXPECT_GT(answer.explanation.value().matching.size(), 10U);
  EXPECT_EQ(error_from([&] { static_cast<void>(library_.search(Audio::bytes("junk", "it"))); }),
            "it: not a sound format that earmark reads");
}

TEST_F(Api, AStoppedScanReportsThePlayUnderWay) {
  std::stop_source stop;
  const auto stop_midway = [&](const Progress& progress) {
    if (progress.share > 0.45) stop.request_stop();
  };
  std::vector<Play> plays;
  try {
    library_.scan(Audio::file(FIXTURES "/songs/dune.ogg"), [&](const Play& play) { plays.push_back(play); },
                  {}, {stop.get_token(), stop_midway});
    FAIL() << "it ran to the end";
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), Error::Kind::cancelled);
  }
  ASSERT_EQ(plays.size(), 1U);
  EXPECT_NEAR(plays[0].end, 20, 1);
}

TEST_F(Api, ALongFilesScanShowsItsProgressAndCanBeStopped) {
  const std::vector<float> song =
      AudioReader(Audio::file(FIXTURES "/songs/dune.ogg"), kSampleRate).read_all();
  std::string sound(".snd\0\0\0\x18\xFF\xFF\xFF\xFF\0\0\0\x02\0\0\x1F\x40\0\0\0\x01", 24);  // 8 bits at 8 kHz
  for (const float sample : song) sound += static_cast<char>(100 * sample);
  sound.resize(size_t{700} * kSampleRate);
  std::ofstream(folder_ / "long.au") << sound;
  std::stop_source stop;
  std::vector<double> shares;
  std::vector<Play> plays;
  const auto scan = [&](double until) {
    const auto watch = [&](const Progress& progress) {
      shares.push_back(progress.share);
      if (progress.share > until) stop.request_stop();
    };
    library_.scan(Audio::file(folder_ / "long.au"), [&](const Play& play) { plays.push_back(play); }, {},
                  {stop.get_token(), watch});
  };
  scan(1);
  ASSERT_EQ(plays.size(), 1U);
  EXPECT_NEAR(plays[0].end, 40, 1);
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_GT(shares.back(), 0.98);
  EXPECT_EQ(error_from([&] { scan(0.1); }), "stopped before the end");
  EXPECT_LT(shares.back(), 0.5);
}

TEST_F(Api, AStoppedIndexKeepsWhatItReported) {
  Library other = Library::open_or_create(folder_ / "other.db");
  std::stop_source stop;
  const std::array<std::filesystem::path, 1> songs{FIXTURES "/songs"};
  EXPECT_THROW(other.index(songs, {}, [&](const Added&) { stop.request_stop(); }, {stop.get_token()}), Error);
  std::filesystem::copy(folder_ / "other.db", folder_ / "copy.db");  // while it is still open
  EXPECT_EQ(Library::check(folder_ / "copy.db").songs, 1);
}

TEST_F(Api, PruneNeedsAWitnessWhereAReleaseNotedNoDrive) {
  namespace fs = std::filesystem;
  fs::create_directories(folder_ / "music/usb");
  for (const char* const name : {"music/a.flac", "music/b.flac", "music/usb/c.flac"})
    fs::copy(FIXTURES "/clips/short.flac", folder_ / name);
  library_.add(folder_ / "music");
  Store store(folder_ / "library.db", Store::Access::write);
  for (FileRow file : store.catalogue().files_under(folder_ / "music")) {
    file.mount = mount_point_in(file.mount);
    store.catalogue().put_file(file);
  }
  fs::remove(folder_ / "music/a.flac");
  fs::remove(folder_ / "music/usb/c.flac");  // so looks a mount point with another drive at it
  fs::copy(FIXTURES "/clips/clean.wav", folder_ / "music/usb");
  library_.add(folder_ / "music");

  const Removal removal = library_.prune({});
  ASSERT_EQ(removal.removed.size(), 1U);
  EXPECT_EQ(removal.removed[0].path, folder_ / "music/a.flac");
  EXPECT_EQ(removal.passed_over, std::vector{folder_ / "music/usb"});
  fs::remove(folder_ / "music/b.flac");  // it needs none, as its drive is noted now
  EXPECT_EQ(library_.prune({}).removed.size(), 1U);
}

TEST_F(Api, AScratchFileSweepsAwayOnlyWhatIsAbandoned) {
  const ScratchFile in_use(folder_ / "a.db");
  std::ofstream(in_use.path()) << "in use";
  std::filesystem::create_directories(folder_ / ".earmark-scratch-killed/b.db");
  const ScratchFile next(folder_ / "a.db");
  EXPECT_TRUE(std::filesystem::exists(in_use.path()));
  EXPECT_FALSE(std::filesystem::exists(folder_ / ".earmark-scratch-killed"));
}

/// A song of 40 s, of which the file holds a third.
class GrowingFile : public Api {
 protected:
  void SetUp() override {
    for (const float sample :
         AudioReader(Audio::file(FIXTURES "/strangers/fjord.ogg"), kSampleRate).read_all())
      rest_ += static_cast<char>(100 * sample);
    grow(rest_.size() / 3);
  }

  void grow(size_t bytes) {
    if (!rest_.empty()) std::ofstream(file_, std::ios::app) << rest_.substr(0, bytes);
    rest_.erase(0, bytes);
  }

  /// The file grows by so much each time that ten seconds have been read.
  Added index_while_it_grows(size_t bytes) {
    Added result;
    library_.index({&file_, 1}, {}, [&](const Added& added) { result = added; },
                   {{}, [&](const Progress&) { grow(bytes); }});
    return result;
  }

  std::filesystem::path file_ = folder_ / "song.au";
  std::string rest_{".snd\0\0\0\x18\xFF\xFF\xFF\xFF\0\0\0\x02\0\0\x1F\x40\0\0\0\x01", 24};  // 8 bits at 8 kHz
};

TEST_F(GrowingFile, IsStoredWholeIfItsCopyEndsMeanwhile) {
  EXPECT_EQ(index_while_it_grows(rest_.size()).status, Added::Status::added);
  EXPECT_NEAR(library_.songs().at(0).duration, 40, 0.01);
  EXPECT_EQ(library_.add(file_).at(0).status, Added::Status::unchanged);
}

TEST_F(GrowingFile, IsNotStoredWhileItKeepsGrowing) {
  EXPECT_EQ(index_while_it_grows(100).error,
            file_.string() + ": it is still being written; index it again when it is whole");
  EXPECT_EQ(library_.count(), 0);
}

TEST_F(GrowingFile, IsNotKnownByTheDigestThatItHadWhenTheRunBegan) {
  library_.add(file_);
  const std::array<std::filesystem::path, 2> files{FIXTURES "/clips/short.flac", file_};
  library_.index(files, {.jobs = 1, .tag_encoding = "CP1251"}, [&](const Added&) { grow(rest_.size()); });
  EXPECT_NEAR(library_.song(1).value().duration, 40, 0.01);
}

TEST_F(Api, AnOpenLibrarySeesABackupRestoredOverIt) {
  Library other = Library::open_or_create(folder_ / "other.db");
  other.add(FIXTURES "/strangers");  // its song and its segment have the ids of ours
  EXPECT_EQ(other.backup(folder_ / "saved.db"), 1);
  EXPECT_TRUE(library_.identify(FIXTURES "/clips/clean.wav"));
  EXPECT_EQ(Library::restore(folder_ / "library.db", folder_ / "saved.db"), 1);
  EXPECT_FALSE(library_.identify(FIXTURES "/clips/clean.wav"));
  EXPECT_EQ(library_.identify(FIXTURES "/clips/stranger.flac").value().song.title, "Fjord");
  library_.add(FIXTURES "/songs/amber.ogg");
  EXPECT_EQ(library_.songs().at(0).id, 6);
}

TEST(Guest, PlansTransformsWhileItsHostDoes) {
  const Transform first(64);
  auto host = std::async(std::launch::async, [] {
    std::vector<float> in(4096);
    std::vector<float> out(4096);
    int plans = 0;
    for (int size = 100; size < 1100; ++size) {
      fftwf_plan plan = fftwf_plan_r2r_1d(size, in.data(), out.data(), FFTW_R2HC, FFTW_ESTIMATE);
      plans += plan != nullptr ? 1 : 0;
      fftwf_destroy_plan(plan);
    }
    return plans;
  });
  for (size_t size = 16; size < 4096; size += 16) const Transform ours(size);
  EXPECT_EQ(host.get(), 1000);
}

}  // namespace
}  // namespace earmark
