#include <gtest/gtest.h>

#include "core/fingerprint/peak_picker.h"
#include "core/follow/pace.h"
#include "core/follow/scout.h"
#include "core/follow/trail_keeper.h"
#include "heard_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

constexpr ptrdiff_t kSecond = kSampleRate;

/// About eleven seconds.
std::vector<float> talk() {
  const TempFolder folder;
  const std::string command =
      "espeak-ng -w '" + (folder / "talk.wav").string() +
      "' 'The ferry will not sail today, because of the storm. Drivers should take the "
      "bridge, where they may have to wait. We will have more news for you at seven, and "
      "then the sport.'";
  EXPECT_EQ(std::system(command.c_str()), 0);  // NOLINT(cert-env33-c,concurrency-mt-unsafe)
  return HeardSound((folder / "talk.wav").c_str()).samples;
}

std::vector<float> song(ptrdiff_t seconds) {
  const std::vector<float> whole = HeardSound(FIXTURES "/songs/birch.ogg").samples;
  return {whole.begin(), whole.begin() + seconds * kSecond};
}

TEST(OwnPeaks, AreThePickersWhateverIsForgotten) {
  const HeardSound sound(song(30));
  const Peaks picked = sound.peaks();
  constexpr Frames kEdge = Maxima::kRivalReach + MaximaFinder::kFrameReach;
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

TEST(Scout, SparesTheEarSilenceAndTalk) {
  for (const std::vector<float>& samples : {std::vector<float>(5 * kSecond), talk()}) {
    const Scene scene = scout(HeardSound(samples).sound());
    EXPECT_EQ(scene.murky.length(), 0) << samples.size();
    EXPECT_FALSE(scene.has_clear_music) << samples.size();
  }
}

TEST(Scout, LeavesASongInARoomToTheEar) {
  const HeardSound clip(FIXTURES "/clips/room.flac");
  EXPECT_EQ(scout(clip.sound()).murky.length(), clip.sound().frames());
}

TEST(Scout, FindsMusicUnderTalkAtAnyVolume) {
  std::vector<float> samples = talk();
  const std::vector<float> bed = song(4);
  for (size_t i = 0; i < bed.size(); ++i) samples[5 * kSecond + i] += bed[i] / 10;
  const Span murky = scout(HeardSound(samples).sound()).murky;
  EXPECT_GT(murky.begin, to_frames(2));
  EXPECT_LE(murky.begin, to_frames(5));
  EXPECT_GE(murky.end, to_frames(9));
  for (float& sample : samples) sample /= 64;
  EXPECT_EQ(scout(HeardSound(samples).sound()).murky.begin, murky.begin);
}

TEST(TrailKeeper, GoesBackWithTheEarForAStartThatWasPassedOver) {
  constexpr Frames kStart = to_frames(8);
  const HeardSound bed(song(16));
  std::mt19937 random(6);
  std::vector<float> samples(size_t{kStart} * kHopSamples);
  samples.insert(samples.end(), bed.samples.begin(), bed.samples.end());
  for (float& sample : samples) sample += std::uniform_real_distribution(-0.7F, 0.7F)(random);

  Window window({kSearched, kRecalled}, [](const Spectrum&) {});
  TrailKeeper keeper(window, 0);
  StreamTime pushed = 0;
  for (size_t at = 0; at < samples.size(); at += kHopSamples) {
    window.push(std::span(samples).subspan(at, kHopSamples));
    for (; pushed < window.now(); ++pushed) keeper.push(window.between(pushed, pushed + 1).spectra.front());
    if (window.now() - keeper.now() < kStep && at + kHopSamples < samples.size()) continue;
    keeper.extend({keeper.now() - std::min<StreamTime>(keeper.now(), 2 * StreamTime{kContext}), window.now()},
                  {}, Settings().density);
    keeper.pass_over(keeper.latest(kSearched));
  }
  const Span searched = keeper.latest(kStep);
  keeper.hear(searched);
  const Peaks peaks = bed.peaks();
  const Span found = keeper.trace({peaks, {1, -kStart}}, searched);
  EXPECT_NEAR(static_cast<double>(found.begin), kStart, to_frames(0.5));
  EXPECT_TRUE(keeper.trail().unheard({kStart - kShortest, kStart + kShortest}).empty());
  EXPECT_FALSE(keeper.trail().unheard({0, kShortest}).empty());
}

}  // namespace
}  // namespace earmark
