#include <gtest/gtest.h>

#include "app/eval/degrade.h"
#include "helpers.h"
#include "library/audio/audio_files.h"
#include "library/audio/audio_reader.h"
#include "library/audio/cue_sheet.h"
#include "library/audio/exclusions.h"
#include "library/audio/playlist.h"
#include "library/audio/tags.h"
#include "library/support/module.h"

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
  AudioReader reader(Audio::file(FIXTURES "/songs/amber.ogg"), kSampleRate);
  EXPECT_EQ(reader.read_all().size(), 40U * kSampleRate);
  EXPECT_EQ(reader.header().format, "vorbis");
  EXPECT_EQ(reader.warning(), "");
}

TEST(AudioReader, RefusesALongFileBeforeDecodingIt) {
  Audio audio = Audio::file(FIXTURES "/songs/amber.ogg");
  audio.most_seconds = 30;
  EXPECT_EQ(error_from([&] { const AudioReader reader(audio, kSampleRate); }),
            FIXTURES "/songs/amber.ogg: longer than the limit of 0:30; split it");
}

TEST(Tags, ComeFromTheFileElseFromItsName) {
  EXPECT_EQ(TagReader().read(FIXTURES "/songs/amber.ogg", {}).title, "Amber");
  const TempFolder folder;
  std::filesystem::copy(FIXTURES "/clips/clean.wav", folder / "03 - Some Band - A - B.wav");
  const Tags tags = TagReader().read(folder / "03 - Some Band - A - B.wav", {});
  EXPECT_EQ(tags.artist, "Some Band");
  EXPECT_EQ(tags.title, "A - B");
}

TEST(CueSheet, TakesATracksStartFromTheFileOfItsFirstIndex) {
  const std::vector<CueFile> files = parse_cue_sheet(
      "TITLE Live\rFILE a b.wav WAVE\n track 1 audio\n TITLE \"Say \"hi\"\"\n INDEX 01 00:00:00\n TRACK 02 "
      "AUDIO\n INDEX 00 03:00:00\n"
      "FILE \"c.wav\" WAVE\n INDEX 01 100:02:15\n TRACK 03 MODE1/2352\n INDEX 01 101:00:00",
      "x.cue");
  ASSERT_EQ(files.size(), 2U);
  EXPECT_EQ(files[0].name, "a b.wav");
  EXPECT_EQ(files[0].tracks.at(0).title, "Say \"hi\"");
  ASSERT_EQ(files[1].tracks.size(), 1U);
  EXPECT_EQ(files[1].album, "Live");
  EXPECT_DOUBLE_EQ(files[1].tracks[0].start, 6002.2);
  EXPECT_EQ(error_from([] { parse_cue_sheet("TRACK 01 AUDIO\nINDEX 01 1:00", "x.cue"); }),
            "x.cue, line 2: the time is not minutes:seconds:frames");
}

TEST(Playlist, NamesOnlyWebAddresses) {
  using Entries = std::vector<std::string>;
  EXPECT_EQ(mirrors_in("#EXTM3U\nfile:///etc/a.mp3\nconcat:a|b\n/live\nb.mp3\n", "http://h/lists/a.m3u?x=1/2")
                .addresses,
            (Entries{"http://h/live", "http://h/lists/b.mp3"}));
  EXPECT_EQ(mirrors_in("[playlist]\r\nTitle1=A\r\nFile1=https://o/a?b=c\r\n", "http://h").addresses,
            Entries{"https://o/a?b=c"});
}

TEST(Playlist, PutsTheLightestVariantWithSoundFirst) {
  EXPECT_EQ(mirrors_in("#EXT-X-STREAM-INF:AVERAGE-BANDWIDTH=1,BANDWIDTH=900\nheavy\n"
                       "#EXT-X-STREAM-INF:BANDWIDTH=5,CODECS=\"avc1\"\nmute\n"
                       "#EXT-X-STREAM-INF:CODECS=\"avc1,mp4a.40.2\",BANDWIDTH=80\nlight\n",
                       "http://h")
                .addresses,
            (std::vector<std::string>{"http://h/light", "http://h/heavy", "http://h/mute"}));
}

TEST(Playlist, CarriesRangesKeysAndHeadersOn) {
  const MediaPlaylist list = media_playlist(
                                 "#EXT-X-MEDIA-SEQUENCE:257\n#EXT-X-MAP:URI=\"i\",BYTERANGE=\"5@0\"\n"
                                 "#EXT-X-KEY:METHOD=AES-128,URI=\"k\"\n#EXTINF:1.5,a, "
                                 "b\n#EXT-X-BYTERANGE:10@5\na\n#EXTINF:2\n#EXT-X-BYTERANGE:7\na\n"
                                 "#EXT-X-KEY:METHOD=NONE\n#EXT-X-GAP\n#EXTINF:2,\nb\n",
                                 "http://h")
                                 .value_or(MediaPlaylist());
  using Resource = MediaPlaylist::Resource;
  ASSERT_EQ(list.segments.size(), 3U);
  EXPECT_EQ(list.segments[0].seconds, 1.5);
  EXPECT_EQ(list.segments[1].sound,
            (Resource{"http://h/a", {15, 22}, "http://h/k", std::string(14, '\0') + "\1\2"}));
  EXPECT_EQ(list.segments[2].sound, Resource());
  EXPECT_EQ(list.segments[2].header.range, (ByteRange{0, 5}));
}

TEST(Exclusions, FollowTheRulesOfGitignore) {
  const std::vector<std::string> patterns{"*.wav", "!keep*", "Live/", "a/**/z.mp3"};
  const Exclusions rules("/m", patterns);
  for (const char* const file : {"/m/x/y.wav", "/m/a/z.mp3", "/m/a/b/c/z.mp3", "/m/._a.mp3"})
    EXPECT_TRUE(rules.cover(file, false)) << file;
  for (const char* const file : {"/m/keep.wav", "/m/Live", "/m/b/a/z.mp3", "/m/#recycle"})
    EXPECT_FALSE(rules.cover(file, false)) << file;
  for (const char* const folder : {"/m/x/Live", "/m/$Recycle.Bin", "/m/@eaDir"})
    EXPECT_TRUE(rules.cover(folder, true)) << folder;
}

TEST(AudioFiles, AreKnownByTheirEndingInAnyCase) {
  for (const char* const name : {"a.mp3", "A.FLAC", "x.y.M4a"}) EXPECT_TRUE(has_audio_ending(name));
  for (const char* const name : {"cover.jpg", "list.m3u", "mp3", "a.mp3.part"})
    EXPECT_FALSE(has_audio_ending(name));
}

/// What a decoder claims, and all its blocks.
auto all_of(Decoder& decoder) {
  std::vector<std::tuple<std::vector<float>, int, int>> blocks;
  for (Block block = decoder.read(); !block.samples.empty(); block = decoder.read())
    blocks.emplace_back(std::vector(block.samples.begin(), block.samples.end()), block.channels, block.rate);
  std::string tags;
  for (const RawTags::Text& text : decoder.header.tags.fields) tags += text.bytes + "|";
  return std::tuple(blocks, decoder.header.format, decoder.header.seconds, tags, decoder.flaws.damaged,
                    decoder.gave_up);
}

std::unique_ptr<Decoder> open_with(const char* entry, ByteSource& source) {
  return std::unique_ptr<Decoder>(module_function<OpenDecoder>("codecs", entry)(source, {}, {}));
}

std::string wav_file(uint16_t channels, bool floats, bool extensible, std::mt19937& random) {
  const auto bytes_of = [](auto... numbers) {
    return (std::string(reinterpret_cast<const char*>(&numbers), sizeof numbers) + ...);
  };
  const auto chunk = [&](const char* name, const std::string& body) {
    return name + bytes_of(static_cast<uint32_t>(body.size())) + body;
  };
  const uint16_t coding = floats ? 3 : 1;
  const uint16_t bits = floats ? 32 : 16;
  const auto frame = static_cast<uint16_t>(channels * bits / 8);
  std::string format =
      bytes_of(extensible ? uint16_t{0xFFFE} : coding, channels, 22050, 22050 * frame, frame, bits);
  if (extensible)
    format += bytes_of(uint16_t{22}, bits, 0, int{coding}, 0x00100000U, 0xAA000080U, 0x719B3800U);
  std::string data;
  for (int i = 0; i < 3001 * channels; ++i) {
    const auto sample = static_cast<int16_t>(random());
    data += floats ? bytes_of(static_cast<float>(sample) / 9999) : bytes_of(sample);
  }
  return chunk("RIFF", "WAVE" + chunk("fmt ", format) + chunk("LIST", "INFO" + chunk("ISFT", "writer")) +
                           chunk("data", data));
}

TEST(PlainWav, IsReadAsLibsndfileReadsItOrLeftToIt) {
  std::mt19937 random(1);
  int left = 0;
  for (int round = 0; round < 600; ++round) {
    std::string file = wav_file(static_cast<uint16_t>(1 + round % 3), round % 2 == 0, round % 4 < 2, random);
    const bool sound = round < 12;
    if (!sound && round % 10 == 0) file.resize(random() % file.size());
    if (!sound && round % 10 != 0) file[random() % 96] = static_cast<char>(random());
    const std::unique_ptr<ByteSource> source = open_bytes(file, "test.wav");
    const std::unique_ptr<Decoder> quick = open_plain_wav(*source);
    ASSERT_TRUE(quick || !sound) << round;
    left += quick ? 0 : 1;
    if (quick) {
      ASSERT_TRUE(all_of(*quick) == all_of(*open_with("earmark_open_sndfile", *source))) << round;
    }
  }
  EXPECT_GT(left, 200);
}

TEST(Flac, IsReadAsLibsndfileReadsIt) {
  const std::unique_ptr<ByteSource> source = open_file(FIXTURES "/clips/room.flac");
  const auto samples_of = [](Decoder& decoder) {
    std::vector<float> all;
    for (Block block = decoder.read(); !block.samples.empty(); block = decoder.read())
      all.insert(all.end(), block.samples.begin(), block.samples.end());
    EXPECT_FALSE(all.empty() || decoder.gave_up);
    return all;
  };
  EXPECT_EQ(samples_of(*open_with("earmark_open_flac", *source)),
            samples_of(*open_with("earmark_open_sndfile", *source)));
}

}  // namespace
}  // namespace earmark
