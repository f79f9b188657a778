#include "core/resample/resampler.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/simd.h"
#include "helpers.h"

namespace earmark {
namespace {

/// They take each way through the stages: up, down by less than half, by halves, and with places that are
/// blended.
constexpr std::array kInputRates{1000, 7999, 11025, 16000, 22050, 32000, 44100, 44101, 48000, 96000, 352800};
constexpr double kLargestError = 2.5e-4;  // -72 dB

std::vector<float> resampled(std::span<const float> samples, int from, size_t chunk = SIZE_MAX) {
  Resampler resampler(from, kSampleRate);
  std::vector<float> out;
  for (; !samples.empty(); samples = samples.subspan(std::min(chunk, samples.size())))
    resampler.push(samples.first(std::min(chunk, samples.size())), out);
  resampler.finish(out);
  return out;
}

/// Of the middle half, which the sudden start and end do not reach.
double largest_difference(std::span<const float> one, std::span<const float> other) {
  float largest = 0;
  for (size_t i = one.size() / 4; i < one.size() * 3 / 4; ++i)
    largest = std::max(largest, std::abs(one[i] - other[i]));
  return largest;
}

TEST(Resampler, GivesTheToneThatWouldHaveBeenRecordedAtItsRate) {
  for (const int rate : kInputRates) {
    for (const double share : {0.01, 0.3, 0.7, 0.93}) {
      const double hertz = share * std::min(rate, kSampleRate) / 2;
      const std::vector<float> out = resampled(tone(hertz, 1, rate, 1), rate);
      ASSERT_EQ(out.size(), size_t{kSampleRate});
      EXPECT_LT(largest_difference(out, tone(hertz, 1, kSampleRate, 1)), kLargestError)
          << hertz << " at " << rate;
    }
  }
}

TEST(Resampler, FoldsNothingIntoTheFlatBand) {
  constexpr double kLowestToFold = 4250;
  const std::vector<float> silence(kSampleRate);
  for (const int rate : kInputRates) {
    for (int step = 0; step < 40 && rate > 2 * kLowestToFold; ++step) {
      const double hertz = kLowestToFold * std::pow(rate / 2.0 / kLowestToFold, step / 40.0);
      if (std::abs(std::remainder(hertz, kSampleRate)) > kSampleRate - kLowestToFold) continue;
      EXPECT_LT(largest_difference(resampled(tone(hertz, 0.25, rate, 1), rate), silence), kLargestError)
          << hertz << " at " << rate;
    }
  }
}

TEST(Resampler, DependsOnNeitherTheChunksNorTheInstructionSet) {
  std::mt19937 random(5);
  std::vector<float> noise(5001);
  std::ranges::generate(noise, [&] { return std::uniform_real_distribution<float>(-1, 1)(random); });
  for (const int rate : kInputRates) {
    limit_simd(Simd::portable);
    const std::vector<float> whole = resampled(noise, rate);
    for (const Simd level : {Simd::portable, Simd::ssse3, Simd::avx2, Simd::avx512}) {
      limit_simd(level);
      for (const size_t chunk : {1U, 7U, 1024U}) ASSERT_EQ(resampled(noise, rate, chunk), whole) << rate;
    }
  }
}

TEST(Resampler, KeepsTheLengthOfEvenTheShortestSound) {
  for (const int rate : kInputRates) {
    for (const int count : {0, 1, 2, 23, 100}) {
      EXPECT_EQ(std::ssize(resampled(std::vector<float>(static_cast<size_t>(count)), rate)),
                std::lround(1.0 * count * kSampleRate / rate))
          << rate;
    }
  }
}

}  // namespace
}  // namespace earmark
