#include <gtest/gtest.h>

#include "core/fingerprint/peak_picker.h"
#include "core/follow/classifier.h"
#include "core/follow/parameters.h"
#include "core/follow/salience_stream.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

constexpr ptrdiff_t kSecond = kSampleRate;

/// About eleven seconds.
std::vector<float> talk() {
  return samples_from(
      "espeak-ng --stdout 'The ferry will not sail today, because of the storm. Drivers should take the "
      "bridge, where they may have to wait. We will have more news for you at seven, and then the sport.'");
}

std::vector<float> song(ptrdiff_t seconds) {
  const std::vector<float> whole = TestSound(FIXTURES "/songs/birch.ogg").samples;
  return {whole.begin(), whole.begin() + seconds * kSecond};
}

TEST(OwnPeaks, AreThePickersWhateverIsForgotten) {
  const TestSound sound(song(30));
  const Peaks picked = sound.peaks();
  constexpr Frames kEdge = kRivalReach + kFrameReach;
  OwnPeaks own;
  for (Frames now = 1; now <= sound.sound().frames(); ++now) {
    own.push(sound.spectra[static_cast<size_t>(now - 1)]);
    if (now < kSearched || now % kStep != 0) continue;
    const Span span{now - kSearched + 100, now};
    own.forget_before(now - kSearched);
    Peaks peaks = own.in(span, Settings().density);
    for (Peak& peak : peaks) peak.time += static_cast<Frames>(span.begin);
    const auto inside = [&](const Peaks& all) {
      return between(all, static_cast<Frames>(span.begin) + kEdge, now - kEdge);
    };
    ASSERT_GT(inside(picked).size(), 300U);
    ASSERT_TRUE(std::ranges::equal(inside(peaks), inside(picked))) << now;
  }
}

TEST(Classifier, SparesTheNetworkSilenceAndTalk) {
  for (const std::vector<float>& samples : {std::vector<float>(5 * kSecond), talk()}) {
    const Classification kinds = classify(TestSound(samples).sound());
    EXPECT_EQ(kinds.mixed.length(), 0) << samples.size();
    EXPECT_FALSE(kinds.has_clear_music) << samples.size();
  }
}

TEST(Classifier, LeavesASongInARoomToTheNetwork) {
  const TestSound clip(FIXTURES "/clips/room.flac");
  EXPECT_EQ(classify(clip.sound()).mixed.length(), clip.sound().frames());
}

TEST(Classifier, FindsMusicUnderTalkAtAnyVolume) {
  std::vector<float> samples = talk();
  const std::vector<float> bed = song(4);
  for (size_t i = 0; i < bed.size(); ++i) samples[5 * kSecond + i] += bed[i] / 10;
  const Span mixed = classify(TestSound(samples).sound()).mixed;
  EXPECT_GT(mixed.begin, to_frames(2));
  EXPECT_LE(mixed.begin, to_frames(5));
  EXPECT_GE(mixed.end, to_frames(9));
  for (float& sample : samples) sample /= 64;
  EXPECT_EQ(classify(TestSound(samples).sound()).mixed.begin, mixed.begin);
}

TEST(SalienceStream, GoesBackWithTheNetworkForAStartThatWasSkipped) {
  constexpr Frames kStart = to_frames(8);
  const TestSound bed(song(16));
  std::mt19937 random(6);
  std::vector<float> samples(size_t{kStart} * kHopSamples);
  samples.insert(samples.end(), bed.samples.begin(), bed.samples.end());
  for (float& sample : samples) sample += std::uniform_real_distribution(-0.7F, 0.7F)(random);

  Window window({kSearched, kRecalled}, [](const Spectrum&) {});
  SalienceStream stream(window);
  StreamTime pushed = 0;
  for (size_t at = 0; at < samples.size(); at += kHopSamples) {
    window.push(std::span(samples).subspan(at, kHopSamples));
    for (; pushed < window.now(); ++pushed) stream.push(window.between(pushed, pushed + 1).spectra.front());
    if (window.now() - stream.now() < kStep && at + kHopSamples < samples.size()) continue;
    stream.extend({stream.now() - std::min<StreamTime>(stream.now(), 2 * StreamTime{kContext}), window.now()},
                  {}, Settings().density);
    stream.skip(stream.latest(kSearched));
  }
  const Span searched = stream.latest(kStep);
  stream.run_network(searched);
  const Peaks peaks = bed.peaks();
  const Span found = stream.trace({peaks, {1, -kStart}}, searched);
  EXPECT_NEAR(static_cast<double>(found.begin), kStart, to_frames(0.5));
  EXPECT_TRUE(stream.buffer().stood_in({kStart - kShortest, kStart + kShortest}).empty());
  EXPECT_FALSE(stream.buffer().stood_in({0, kShortest}).empty());
}

}  // namespace
}  // namespace earmark
