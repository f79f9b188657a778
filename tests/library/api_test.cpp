#include <gtest/gtest.h>

#include <future>

#include "audio/audio_reader.h"
#include "earmark/earmark.h"
#include "helpers.h"

namespace earmark {
namespace {

class Api : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(library_.add(FIXTURES "/songs").size(), 5U); }

  static std::vector<float> stereo_at_48k(const char* path) {
    std::vector<float> stereo;
    for (const float sample : AudioReader(open_file(path), 48000).read_all())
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

}  // namespace
}  // namespace earmark
