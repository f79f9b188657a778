#include <gtest/gtest.h>

#include "audio/audio_files.h"
#include "audio/audio_reader.h"
#include "audio/tags.h"
#include "eval/degrade.h"
#include "helpers.h"

namespace earmark {
namespace {

std::vector<float> to_mono(const std::vector<float>& samples, int channels, int rate) {
  MonoStream stream(kSampleRate, "test");
  const auto head = stream.push({samples, channels, rate});
  std::vector<float> mono(head.begin(), head.end());
  const auto tail = stream.finish();
  mono.insert(mono.end(), tail.begin(), tail.end());
  return mono;
}

TEST(MonoStream, ResamplesAToneWithNoDelay) {
  const std::vector<float> expected = tone(440, 1);
  for (const int rate : {4000, 8000, 11025, 44100, 192000}) {
    const std::vector<float> mono = to_mono(tone(440, 1, rate), 1, rate);
    ASSERT_EQ(mono.size(), expected.size());
    for (size_t i = 200; i < 7800; ++i)
      ASSERT_NEAR(mono[i], expected[i], 0.01) << rate << " Hz, sample " << i;
  }
}

TEST(MonoStream, DoesNotFoldHighTonesDown) { EXPECT_LT(rms(to_mono(tone(6000, 1, 44100), 1, 44100)), 0.003); }

TEST(MonoStream, TurnsAnOppositeChannelOverDespiteAnOffset) {
  std::vector<float> stereo;
  for (const float sample : tone(440, 1)) stereo.insert(stereo.end(), {sample + 0.4F, -sample + 0.4F});
  EXPECT_NEAR(rms(to_mono(stereo, 2, kSampleRate)), 0.5 / std::numbers::sqrt2, 0.001);
}

TEST(MonoStream, AveragesChannelsAndSilencesWhatIsNotANumber) {
  EXPECT_EQ(to_mono({0.25F, 0.75F, NAN, 1, INFINITY, -INFINITY}, 2, kSampleRate),
            (std::vector<float>{0.5F, 0.5F, 0}));
}

TEST(MonoStream, RefusesAnAbsurdRate) {
  EXPECT_EQ(error_from([] { to_mono({0}, 1, 1); }),
            "test: a sample rate of 1 Hz is outside the limits of 1000 to 6144000 Hz");
}

TEST(AudioReader, ReadsASongWhole) {
  AudioReader reader(open_file(FIXTURES "/songs/amber.ogg"), kSampleRate);
  EXPECT_EQ(reader.read_all().size(), 40U * kSampleRate);
  EXPECT_EQ(reader.header().format, "vorbis");
  EXPECT_EQ(reader.warning(), "");
}

TEST(AudioReader, RefusesALongFileBeforeDecodingIt) {
  EXPECT_EQ(
      error_from([] { const AudioReader reader(open_file(FIXTURES "/songs/amber.ogg"), kSampleRate, 30); }),
      FIXTURES "/songs/amber.ogg: longer than the limit of 0:30; split it");
}

TEST(Tags, ComeFromTheFileElseFromItsName) {
  EXPECT_EQ(read_tags(FIXTURES "/songs/amber.ogg", {}).title, "Amber");
  const TempFolder folder;
  std::filesystem::copy(FIXTURES "/clips/clean.wav", folder / "03 - Some Band - A - B.wav");
  const Tags tags = read_tags(folder / "03 - Some Band - A - B.wav", {});
  EXPECT_EQ(tags.artist, "Some Band");
  EXPECT_EQ(tags.title, "A - B");
}

TEST(AudioFiles, AreKnownByTheirEndingInAnyCase) {
  for (const char* const name : {"a.mp3", "A.FLAC", "x.y.M4a"}) EXPECT_TRUE(has_audio_ending(name));
  for (const char* const name : {"cover.jpg", "list.m3u", "mp3", "a.mp3.part"})
    EXPECT_FALSE(has_audio_ending(name));
}

}  // namespace
}  // namespace earmark
