#include <gtest/gtest.h>

#include <random>

#include "core/base/simd.h"
#include "core/fingerprint/peak_picker.h"
#include "core/salience/analysis.h"
#include "core/salience/clip_landmarks.h"
#include "core/salience/layer.h"
#include "core/salience/network.h"
#include "core/salience/salient_points.h"
#include "core/salience/stand_ins.h"
#include "core/salience/window.h"
#include "core/search/verify.h"
#include "core/test_sound.h"
#include "core/test_weights.h"
#include "helpers.h"

namespace earmark {
namespace {

TEST(Window, HoldsTheLatestFramesBesideTheirSamples) {
  const TestSound whole(FIXTURES "/songs/amber.ogg");
  Window window({100, 900}, [&](const Spectrum&) {
    const StreamTime first = std::max<StreamTime>(window.now() - 100, 0);
    const Sound held = window.between(first, window.now());
    const Sound expected = whole.sound().part(static_cast<Frames>(first), static_cast<Frames>(window.now()));
    ASSERT_EQ(held.spectra.front().level, expected.spectra.front().level);
    ASSERT_TRUE(std::ranges::equal(held.samples, expected.samples));
    const StreamTime earlier = std::max<StreamTime>(window.now() - 900, 0);
    ASSERT_TRUE(std::ranges::equal(
        window.samples_between(earlier, first),
        whole.sound().part(static_cast<Frames>(earlier), static_cast<Frames>(first)).samples));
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

TEST(Window, IsWholeAfterARestOrAFinishThatCutsItShort) {
  constexpr Frames kLength = 600;
  constexpr Frames kRest = 250;
  const TestSound whole(FIXTURES "/songs/amber.ogg");
  for (const Frames frames : {700, 760, 900, 1240, 1260}) {
    std::optional<Window> window;
    const auto check = [&] {
      const StreamTime first = std::max<StreamTime>(window->now() - kLength, 0);
      const Sound held = window->between(first, window->now());
      for (const size_t i : {0U, 1U, 100U, 240U})
        ASSERT_NEAR(held.spectra[i].level[50], whole.spectra[static_cast<size_t>(first) + i].level[50], 1e-4)
            << frames;
    };
    window.emplace(Window::Size{kLength, 2 * kLength}, [&](const Spectrum&) {
      if (window->now() % kRest != 0) return;
      check();
      window->rest_for(kRest);
    });
    window->push(whole.sound().part(0, frames).samples);
    window->finish();
    check();
  }
}

TEST(Analysis, FindsASongClearUntilNoiseBuriesIt) {
  const TestSound song(FIXTURES "/songs/amber.ogg");
  const auto clarity_under = [&](float noise) {
    std::mt19937 random(3);
    std::vector<float> samples(song.samples.begin(), song.samples.begin() + ptrdiff_t{8} * kSampleRate);
    for (float& sample : samples) sample += noise * std::uniform_real_distribution(-1.0F, 1.0F)(random);
    const std::vector<Spectrum> spectra = spectra_of(samples);
    return Analysis::by_network({}, salience({samples, spectra})).clarity();
  };
  EXPECT_GT(clarity_under(0), 0.8);
  EXPECT_LT(clarity_under(4), 0.2);
}

TEST(Layer, GivesWhatAPlainConvolutionGivesOnEveryInstructionSet) {
  constexpr int kSteps = 9;
  constexpr int kUnits = 8;
  constexpr int kWidth = 40;
  constexpr Quantisation kInput{0.25F, 100};
  constexpr float kLevel = 0.5F;
  constexpr int kBits = 5;
  const auto levels_at = [](int step, int unit, int bin) {
    const bool inside = step >= 0 && step < kSteps && bin >= 0 && bin < kWidth;
    return inside ? (step * 7919 + unit * 613 + bin * 271) % 256 - 100 : 0;
  };
  std::mt19937 random(2);
  std::vector<float> stored{kLevel, kBits};
  for (int i = 0; i < (9 * kUnits + 1) * kUnits; ++i)
    stored.push_back(static_cast<float>(static_cast<int>(random() % 21) - 10) * kLevel / kInput.level /
                     (1 << kBits));
  const std::span<const float> weights = std::span(stored).subspan(2);
  using enum LayerShape::Ending;
  for (const Simd level : {Simd::portable, Simd::ssse3, Simd::avx2, Simd::avx512, Simd::vnni}) {
    limit_simd(level);
    for (const auto ending : {plain, rectified, residual}) {
      FeatureMap input(kSteps, kUnits, kWidth, kInput, 5, [&](int step, Quad* out) {
        std::fill_n(out, kWidth, 0);
        std::fill_n(out + FeatureMap::stride(kWidth), kWidth, 0);
        for (int point = 0; point < kUnits * kWidth; ++point) {
          const int unit = point / kWidth;
          out[unit / 4 * FeatureMap::stride(kWidth) + point % kWidth] |=
              static_cast<Quad>(kInput.zero + levels_at(step, unit, point % kWidth)) << 8 * (unit % 4);
        }
      });
      const TestWeights file("test 1\ngrid 2\nconvolution 3 3 8 8\nbiases 8\n", stored);
      Weights rest = file.open();
      FeatureMap layer = convolve(input, {kUnits, 3, 3, 2, 5, ending}, rest, 1);
      rest.finish();
      for (int point = 0; point < kSteps * kUnits * kWidth; ++point) {
        const int step = point / kUnits / kWidth;
        const int unit = point / kWidth % kUnits;
        const int bin = point % kWidth;
        double levels = ending == residual ? levels_at(step, unit, bin) : 0;
        for (int i = 0; i < 9 * kUnits; ++i)
          levels += double{weights[i * kUnits + unit]} *
                    levels_at(step + 2 * (i / kUnits / 3 - 1), i % kUnits, bin + 5 * (i / kUnits % 3 - 1));
        const double value = levels * kInput.level + weights[9 * kUnits * kUnits + unit];
        ASSERT_NEAR(byte_in(layer.at(step)[unit / 4 * FeatureMap::stride(kWidth) + bin], unit),
                    std::clamp(value / kLevel + (ending == plain ? Quantisation::kMiddle : 0), 0.0, 255.0),
                    0.54)
            << point;
      }
    }
  }
}

TEST(StrongLandmarks, AreTheLikeliestOfAllThatCanPair) {
  std::mt19937 random(7);
  const std::vector<LikelyPeak> likely_peaks = as_likely_peaks(random_peaks(300, random, 150));
  size_t possible = 0;
  for (const LikelyPeak& one : likely_peaks) {
    for (const LikelyPeak& other : likely_peaks) {
      const Landmark landmark{one.point.peak, other.point.peak};
      possible +=
          can_pair(landmark.second.bin - landmark.first.bin, landmark.second.time - landmark.first.time) ? 1
                                                                                                         : 0;
    }
  }
  const std::vector<ClipLandmark> all = strong_landmarks(likely_peaks, SIZE_MAX);
  ASSERT_EQ(all.size(), possible);
  for (size_t i = 1; i < all.size(); ++i) {
    const auto [first, second] = all[i].landmark;
    ASSERT_TRUE(can_pair(second.bin - first.bin, second.time - first.time));
    ASSERT_LT(all[i].prior, all[i - 1].prior + 1.0F / 64);
  }
  for (const size_t count : {0U, 1U, 700U}) {
    const auto peaks = [](const ClipLandmark& each) {
      return std::pair(each.landmark.first, each.landmark.second);
    };
    EXPECT_TRUE(std::ranges::equal(strong_landmarks(likely_peaks, count), std::span(all).first(count), {},
                                   peaks, peaks));
  }
}

TEST(SalienceNetwork, ShowsASongInARoomBetterThanTheClipsOwnPeaksDo) {
  const Peaks song = peaks_of(TestSound(FIXTURES "/songs/cobalt.ogg").spectra, 56);
  const TestSound clip(FIXTURES "/clips/room.flac");
  const Alignment truth{1, 7.25 * kFramesPerSecond};
  const std::vector<SalienceFrame> heard = salience(clip.sound());
  double nats = 0;
  const Peaks peaks = truth.projected(song, clip.sound().frames());
  for (const Peak& peak : peaks) nats += heard[static_cast<size_t>(peak.time)].nats(peak);
  EXPECT_GT(nats / static_cast<double>(peaks.size()), 1);
  const SalienceMap plain(peak_salience(peaks_of(clip.spectra, 56), clip.sound().frames()));
  EXPECT_GT(verify(SalienceMap(heard), song, truth).z, verify(plain, song, truth).z);
}

TEST(SalienceMap, HoldsEachBinsSalienceLessOneAmountBetweenMarginsOfZeros) {
  std::mt19937 random(1);
  for (const Frames frames : {1, 16, 37}) {
    std::vector<SalienceFrame> rows(static_cast<size_t>(frames));
    for (SalienceFrame& row : rows) {
      for (auto& grade : row.steps)
        std::ranges::generate(grade, [&] { return static_cast<int8_t>(random() % 60 - 30); });
    }
    const SalienceMap map(rows);
    for (const int rank : {0, 2, 4}) {
      for (uint16_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
        const Peak first{0, bin, static_cast<uint8_t>(rank)};
        const float amount = rows.front().nats(first) - map.nats(first);
        for (Frames time = -SalienceMap::kMargin; time < frames + SalienceMap::kMargin; ++time) {
          const bool inside = time >= 0 && time < frames;
          ASSERT_NEAR(map.nats(first, time),
                      inside ? rows[static_cast<size_t>(time)].nats(first) - amount : 0, 1e-4);
        }
      }
    }
  }
}

TEST(SalienceNetwork, ExpectsAboutAsManyPeaksAsAreThere) {
  const TestSound clip(FIXTURES "/clips/clean.wav");
  const std::vector<SalienceFrame> heard = salience(clip.sound());
  double claimed = 0;
  for (const LikelyPeak& likely : likely_peaks_of(heard, salient_points_of(heard))) claimed += likely.chance;
  EXPECT_NEAR(claimed / static_cast<double>(peaks_of(clip.spectra, 56).size()), 0.9, 0.3);
}

TEST(SalienceNetwork, DependsOnNeitherTheVolumeNorTheInstructionSet) {
  TestSound clip(FIXTURES "/clips/short.flac");
  limit_simd(Simd::portable);
  const std::vector<SalienceFrame> portable = salience(clip.sound());
  for (float& sample : clip.samples) sample /= 16;
  clip.spectra = spectra_of(clip.samples);
  for (const Simd level : {Simd::ssse3, Simd::avx2, Simd::avx512, Simd::vnni}) {
    limit_simd(level);
    const std::vector<SalienceFrame> rows = salience(clip.sound());
    for (size_t time = 0; time < rows.size(); ++time) {
      for (int bin = kLowestBin; bin <= kHighestBin; ++bin)
        ASSERT_NEAR(rows[time].steps[0][bin], portable[time].steps[0][bin], 2);
    }
  }
}

TEST(SalienceMap, IsTheSameFromThePeaksAsFromAllOfTheirPeakSalience) {
  std::mt19937 random(3);
  for (const auto& [frames, bins] : {std::pair(1, 472U), {90, 4U}, {313, 472U}, {750, 40U}}) {
    Peaks peaks = random_peaks(frames, random, bins);
    peaks.back().bin = kHighestBin;
    const std::vector<SalienceFrame> rows = peak_salience(peaks, frames);
    const SalienceMap plain(rows);
    const SalienceMap quick(rows, peaks);
    for (const int rank : {0, 2, 4}) {
      for (uint16_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
        const Peak peak{0, bin, static_cast<uint8_t>(rank)};
        // A mean on the edge between two steps may round either way.
        const float step = plain.nats(peak) - quick.nats(peak);
        ASSERT_LT(std::abs(step), 0.11);
        for (Frames time = -SalienceMap::kMargin; time < frames + SalienceMap::kMargin; ++time)
          ASSERT_NEAR(quick.nats(peak, time) + (time >= 0 && time < frames ? step : 0),
                      plain.nats(peak, time), 1e-4);
        ASSERT_NEAR(quick.variance(peak), plain.variance(peak), 2e-3);
        ASSERT_NEAR(quick.expectation(peak) + step, plain.expectation(peak), 2e-3);
      }
      const auto grade = static_cast<size_t>(rank / 2);
      const auto [count, nats, squares] = plain.expectation(grade, frames / 3, frames);
      EXPECT_NEAR(quick.expectation(grade, frames / 3, frames).peaks / count, 1, 1e-3);
      EXPECT_NEAR(quick.expectation(grade, frames / 3, frames).nats, nats, squares / 1000);
      EXPECT_NEAR(quick.expectation(grade, frames / 3, frames).squares / squares, 1, 1e-3);
    }
  }
}

TEST(Maxima, ShowASongUnderALouderOneWhereItsOwnPeaksDoNot) {
  const TestSound song(FIXTURES "/songs/cobalt.ogg");
  std::vector<float> samples = TestSound(FIXTURES "/songs/amber.ogg").samples;
  for (size_t i = 0; i < samples.size(); ++i) samples[i] += song.samples[i] / 4;
  const TestSound mix(samples);
  const Frames frames = mix.sound().frames();
  const auto mean_nats = [&](const std::vector<SalienceFrame>& rows, double offset) {
    const Peaks peaks = Alignment{1, offset}.projected(song.peaks(), frames);
    double sum = 0;
    for (const Peak& peak : peaks) sum += rows[static_cast<size_t>(peak.time)].nats(peak);
    return sum / static_cast<double>(peaks.size());
  };
  MaximaFinder maxima;
  for (const Spectrum& spectrum : mix.spectra) maxima.push(spectrum);
  const std::vector<SalienceFrame> faint = maxima_salience(maxima.found().points, frames);
  EXPECT_GT(mean_nats(faint, 0), 0.1);
  EXPECT_LT(mean_nats(faint, 333), -0.2);
  EXPECT_LT(mean_nats(peak_salience(mix.peaks(), frames), 0), 0);
}

}  // namespace
}  // namespace earmark
