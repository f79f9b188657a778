#include <gtest/gtest.h>

#include <random>

#include "fingerprint/peak_picker.h"
#include "hear/ear.h"
#include "hear/hearing.h"
#include "hear/layer.h"
#include "hear/summits.h"
#include "hear/window.h"
#include "heard_sound.h"
#include "helpers.h"
#include "search/verify.h"
#include "support/simd.h"

namespace earmark {
namespace {

TEST(Window, HoldsTheLatestFramesBesideTheirSamples) {
  const HeardSound whole(FIXTURES "/songs/amber.ogg");
  Window window(100, [&](const Spectrum&) {
    const StreamTime first = std::max<StreamTime>(window.now() - 100, 0);
    const Sound held = window.between(first, window.now());
    const Sound expected = whole.sound().part(static_cast<Frames>(first), static_cast<Frames>(window.now()));
    ASSERT_EQ(held.spectra.front().level, expected.spectra.front().level);
    ASSERT_TRUE(std::ranges::equal(held.samples, expected.samples));
  });
  std::mt19937 random(1);
  for (std::span<const float> rest = whole.samples; !rest.empty();) {
    const size_t count = std::min<size_t>(rest.size(), random() % 60'000);
    window.push(rest.first(count));
    rest = rest.subspan(count);
  }
  window.finish();
  EXPECT_EQ(window.now(), whole.sound().frames());
}

TEST(Hearing, FindsASongClearUntilNoiseBuriesIt) {
  const HeardSound song(FIXTURES "/songs/amber.ogg");
  const auto clarity_under = [&](float noise) {
    std::mt19937 random(3);
    std::vector<float> samples(song.samples.begin(), song.samples.begin() + ptrdiff_t{8} * kSampleRate);
    for (float& sample : samples) sample += noise * std::uniform_real_distribution(-1.0F, 1.0F)(random);
    const std::vector<Spectrum> spectra = spectra_of(samples);
    return Hearing::close({}, salience({samples, spectra})).clarity();
  };
  EXPECT_GT(clarity_under(0), 0.8);
  EXPECT_LT(clarity_under(4), 0.2);
}

TEST(Layer, GivesWhatAPlainConvolutionGivesOnEveryInstructionSet) {
  constexpr int kSteps = 9;
  constexpr int kUnits = 8;
  constexpr int kWidth = 40;
  const auto input_at = [](int step, int unit, int bin) {
    const bool inside = step >= 0 && step < kSteps && bin >= 0 && bin < kWidth;
    return inside ? (step * 7919 + unit * 613 + bin * 271) % 1201 - 600 : 0;
  };
  std::mt19937 random(2);
  std::vector<float> weights((9 * kUnits + 1) * size_t{kUnits});
  for (float& weight : weights) weight = std::uniform_real_distribution(-0.3F, 0.3F)(random);
  for (const Simd level : {Simd::portable, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    Sheet input(kSteps, kUnits, kWidth, 5, [&](int step, Twin* out) {
      for (int unit = 0; unit < kUnits; unit += 2) {
        for (int bin = 0; bin < kWidth; ++bin)
          out[unit / 2 * Sheet::stride(kWidth) + bin] =
              twin_of(input_at(step, unit, bin), input_at(step, unit + 1, bin));
      }
    });
    std::span<const float> rest = weights;
    Sheet layer = convolve(input, {kUnits, 3, 3, 2, 5}, rest, 1);
    EXPECT_TRUE(rest.empty());
    for (int point = 0; point < kSteps * kUnits * kWidth; ++point) {
      const int step = point / kUnits / kWidth;
      const int unit = point / kWidth % kUnits;
      const int bin = point % kWidth;
      double sum = weights[9 * kUnits * kUnits + unit] * kValueScale + input_at(step, unit, bin);
      for (int i = 0; i < 9 * kUnits; ++i)
        sum += weights[i * kUnits + unit] *
               input_at(step + 2 * (i / kUnits / 3 - 1), i % kUnits, bin + 5 * (i / kUnits % 3 - 1));
      const Twin twin = layer.at(step)[unit / 2 * Sheet::stride(kWidth) + bin];
      ASSERT_NEAR(unit % 2 == 0 ? first_in(twin) : second_in(twin), std::max(sum, 0.0), 3) << point;
    }
  }
}

TEST(Ear, ShowsASongInARoomBetterThanTheClipsOwnPeaksDo) {
  const Peaks song = peaks_of(HeardSound(FIXTURES "/songs/cobalt.ogg").spectra, 56);
  const HeardSound clip(FIXTURES "/clips/room.flac");
  const Alignment truth{1, 7.25 * kFramesPerSecond};
  const std::vector<Odds> heard = salience(clip.sound());
  double nats = 0;
  const Peaks peaks = truth.projected(song, clip.sound().frames());
  for (const Peak& peak : peaks) nats += heard[static_cast<size_t>(peak.time)].nats(peak);
  EXPECT_GT(nats / static_cast<double>(peaks.size()), 1);
  const Surface plain(plain_salience(peaks_of(clip.spectra, 56), clip.sound().frames()));
  EXPECT_GT(verify(Surface(heard), song, truth).z, verify(plain, song, truth).z);
}

TEST(Surface, HoldsEachBinsSalienceLessOneAmountBetweenMarginsOfZeros) {
  std::mt19937 random(1);
  for (const Frames frames : {1, 16, 37}) {
    std::vector<Odds> rows(static_cast<size_t>(frames));
    for (Odds& row : rows) {
      for (auto& grade : row.steps)
        std::ranges::generate(grade, [&] { return static_cast<int8_t>(random() % 60 - 30); });
    }
    const Surface surface(rows);
    for (const int rank : {0, 2, 4}) {
      for (uint16_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
        const Peak first{0, bin, static_cast<uint8_t>(rank)};
        const float amount = rows.front().nats(first) - surface.nats(first);
        for (Frames time = -Surface::kMargin; time < frames + Surface::kMargin; ++time) {
          const bool inside = time >= 0 && time < frames;
          ASSERT_NEAR(surface.nats(first, time),
                      inside ? rows[static_cast<size_t>(time)].nats(first) - amount : 0, 1e-4);
        }
      }
    }
  }
}

TEST(Ear, ClaimsAboutAsManyPeaksAsAreThere) {
  const HeardSound clip(FIXTURES "/clips/clean.wav");
  const std::vector<Odds> heard = salience(clip.sound());
  double claimed = 0;
  for (const Claim& claim : claims_of(heard, summits_of(heard))) claimed += claim.chance;
  EXPECT_NEAR(claimed / static_cast<double>(peaks_of(clip.spectra, 56).size()), 0.9, 0.3);
}

TEST(Ear, DependsOnNeitherTheVolumeNorTheInstructionSet) {
  HeardSound clip(FIXTURES "/clips/short.flac");
  limit_simd(Simd::portable);
  const std::vector<Odds> portable = salience(clip.sound());
  for (float& sample : clip.samples) sample /= 16;
  clip.spectra = spectra_of(clip.samples);
  for (const Simd level : {Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    const std::vector<Odds> rows = salience(clip.sound());
    for (size_t time = 0; time < rows.size(); ++time) {
      for (int bin = kLowestBin; bin <= kHighestBin; ++bin)
        ASSERT_NEAR(rows[time].steps[0][bin], portable[time].steps[0][bin], 2);
    }
  }
}

}  // namespace
}  // namespace earmark
