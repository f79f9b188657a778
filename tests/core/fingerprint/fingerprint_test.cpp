#include <gtest/gtest.h>

#include <complex>
#include <numeric>

#include "core/base/simd.h"
#include "core/fingerprint/fingerprinter.h"
#include "core/fingerprint/flagged_bins.h"
#include "core/fingerprint/keys.h"
#include "core/fingerprint/likeness.h"
#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/peak_picker.h"
#include "core/fingerprint/transform.h"
#include "core/test_sound.h"
#include "helpers.h"

namespace earmark {
namespace {

std::vector<float> birch() { return fixture_samples(FIXTURES "/songs/birch.ogg"); }

TEST(Transform, GivesWhatAPlainSumGives) {
  std::mt19937 random(1);
  for (const size_t size : {16, 512, 1024}) {
    std::vector<float> frame(size);
    for (float& sample : frame) sample = std::uniform_real_distribution(-1.0F, 2.0F)(random);
    std::vector<float> bins(size / 2);
    std::vector<float> real(size / 2);
    std::vector<float> imaginary(size / 2);
    Transform transform(size);
    transform.power(frame, bins);
    transform.parts(real, imaginary);
    const double mean = std::reduce(frame.begin(), frame.end(), 0.0) / static_cast<double>(size);
    for (size_t bin = 0; bin < bins.size(); ++bin) {
      std::complex<double> sum;
      for (size_t i = 0; i < size; ++i) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(size);
        sum += (frame[i] - mean) * (1 - std::cos(angle)) / 2 *
               std::polar(1.0, -angle * static_cast<double>(bin));
      }
      ASSERT_NEAR(std::sqrt(bins[bin]), std::abs(sum), 1e-4) << size << ", " << bin;
      ASSERT_LT(std::abs(std::complex<double>(real[bin], imaginary[bin]) / 2.0 - sum), 1e-4)
          << size << ", " << bin;
    }
  }
}

TEST(Spectrogram, PutsAToneInItsBinAtItsLevel) {
  const std::vector<Spectrum> spectra = spectra_of(tone(1000, 1));
  ASSERT_EQ(spectra.size(), 63U);
  const Row& level = spectra[30].level;
  EXPECT_EQ(std::ranges::max_element(level) - level.begin(), 128);
  // A Hann window of N gives a sine of size A the magnitude A·N/4, and its neighbours half of that.
  EXPECT_NEAR(level[128], std::log(128.0 * 128.0), 1e-3);
  EXPECT_NEAR(level[127], std::log(64.0 * 64.0), 1e-3);
}

TEST(Spectrogram, WhitensByTheMeanOfTheNeighbours) {
  const Spectrum spectrum = spectra_of(birch())[500];
  float sum = 0;
  for (int bin = 200 - 32; bin < 200 + 32; ++bin) sum += spectrum.level[bin];
  EXPECT_NEAR(spectrum.whitened[200], spectrum.level[200] - sum / 64, 1e-4);
}

TEST(PeakPicker, FindsABeepAtItsTimeAndPitch) {
  std::vector<float> sound(size_t{2} * kSampleRate);
  const std::vector<float> beep = tone(2000, 0.064);
  std::ranges::copy(beep, sound.begin() + 64 * ptrdiff_t{kHopSamples} - std::ssize(beep) / 2);
  const Peaks peaks = peaks_of(spectra_of(sound), 8);
  const auto strongest = std::ranges::find(peaks, 0, &Peak::rank);
  ASSERT_NE(strongest, peaks.end());
  EXPECT_EQ(strongest->bin, 256);
  EXPECT_NEAR(strongest->time, 64, 1);
}

TEST(PeakPicker, FindsNothingInSilenceOrAnOffset) {
  EXPECT_TRUE(peaks_of(spectra_of(std::vector<float>(16000, 0)), 56).empty());
  EXPECT_TRUE(peaks_of(spectra_of(std::vector<float>(16000, 0.25F)), 56).empty());
}

TEST(PeakPicker, KeepsTheDensityAskedFor) {
  const std::vector<Spectrum> spectra = spectra_of(birch());
  for (const int density : {16, 56})
    EXPECT_NEAR(static_cast<double>(peaks_of(spectra, density).size()) / 40, density, 0.08 * density);
}

TEST(PeakPicker, DoesNotDependOnTheChunks) {
  const std::vector<float> sound = birch();
  std::mt19937 random(1);
  PeakPicker picker(56);
  Spectrogram spectrogram([&](const Spectrum& spectrum) { picker.push(spectrum); });
  for (std::span rest(sound); !rest.empty();) {
    const size_t count = std::min<size_t>(rest.size(), random() % (random() % 2 == 0 ? 3 : 3000));
    spectrogram.push(rest.first(count));
    rest = rest.subspan(count);
  }
  spectrogram.finish();
  EXPECT_TRUE(picker.finish() == peaks_of(spectra_of(sound), 56));
}

TEST(PeakPicker, GivesTheSamePeaksOnEveryInstructionSet) {
  const std::vector<float> sound = birch();
  limit_simd(Simd::portable);
  const Peaks portable = peaks_of(spectra_of(sound), 56);
  for (const Simd level : {Simd::ssse3, Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    EXPECT_TRUE(peaks_of(spectra_of(sound), 56) == portable);
  }
}

TEST(PeakPicker, DoesNotDependOnVolume) {
  std::vector<float> sound = birch();
  const Peaks loud = peaks_of(spectra_of(sound), 56);
  for (float& sample : sound) sample /= 1000;
  EXPECT_GT(shared_peaks(loud, peaks_of(spectra_of(sound), 56)), 0.99);
}

TEST(BestShared, IsThePlainCountAtTheBestLag) {
  std::mt19937 random(8);
  constexpr Frames kReach = 16;
  for (const unsigned bins : {3U, 30U, 472U}) {
    const Peaks one = random_peaks(400, random, bins);
    const Peaks other = random_peaks(400, random, bins);
    int most = 0;
    for (Frames lag = -kReach; lag <= kReach; ++lag) {
      int count = 0;
      for (const Peak& peak : one) {
        for (const Peak& near : between(other, peak.time + lag - 1, peak.time + lag + 2))
          count += std::abs(near.bin - peak.bin) <= 1 ? 1 : 0;
      }
      most = std::max(most, count);
    }
    EXPECT_FLOAT_EQ(best_shared(one, other, kReach), static_cast<float>(most) / 400);
  }
}

TEST(Fingerprinter, GivesThePickersPeaksAndTheQuadrantsAroundEach) {
  const std::vector<float> samples = birch();
  Fingerprinter fingerprinter(56);
  for (size_t at = 0; at < samples.size(); at += 3001)
    fingerprinter.push(std::span(samples).subspan(at, std::min<size_t>(3001, samples.size() - at)));
  const Fingerprint print = fingerprinter.finish();
  ASSERT_TRUE(print.peaks == peaks_of(spectra_of(samples), 56));
  ASSERT_EQ(print.phases.size(), print.peaks.size());
  const Fingerprint inner = print.between(to_frames(1), to_frames(39));
  ASSERT_GT(inner.peaks.size(), 1000U);
  Transform transform(kWindowSamples);
  for (size_t i = 0; i < inner.peaks.size(); ++i) {
    int expected = 0;
    for (int shift = 0; const auto [time, bin] : kPhaseCells) {
      Row real;
      Row imaginary;
      transform.take(
          {&samples[(inner.peaks[i].time + time) * kHopSamples - kWindowSamples / 2], kWindowSamples});
      transform.parts(real, imaginary);
      for (const Row* const part : {&real, &imaginary})
        expected |= ((*part)[inner.peaks[i].bin + bin] < 0 ? 1 : 0) << shift++;
    }
    ASSERT_EQ(inner.phases[i], expected) << i;
  }
}

TEST(Fingerprint, LendsItsPhasesToThePeaksThatItShares) {
  const Fingerprint print{{{3, 10, 0}, {3, 20, 1}, {9, 10, 2}}, {7, 8, 9}};
  EXPECT_EQ(print.phases_at(Peaks{{3, 20, 4}, {4, 10, 0}, {9, 10, 2}, {9, 11, 2}}),
            (std::vector<Phases>{8, 0, 9, 0}));
  EXPECT_FALSE(with_phases(print.peaks, "ab"));
}

TEST(Keys, PackBothBinsAndTheStep) { EXPECT_EQ(make_key(100, 90, 11), 100U << 12U | 118U << 4U | 2U); }

TEST(Keys, PairAPeakWithTheStrongestInReach) {
  const Peaks peaks{{0, 100, 0}, {1, 150, 0},  {5, 101, 0},  {6, 300, 0}, {7, 120, 3},
                    {8, 125, 4}, {20, 130, 1}, {30, 140, 0}, {50, 160, 0}};
  std::vector<int> partners;
  for (const Landmark& pair : landmarks_of(peaks, 1)) {
    if (pair.first.time == 0) partners.push_back(pair.second.bin);
  }
  EXPECT_EQ(partners, (std::vector<int>{140, 130}));
}

TEST(PeakBlob, HasTheDocumentedBytes) {
  EXPECT_EQ(encode_peaks(Peaks{{3, 100, 2}, {203, 8, 7}}), std::string("\x23\x32\x7F\0\x49\0\x70\x04", 8));
}

TEST(PeakBlob, GivesBackAnyStretch) {
  std::mt19937 random(2);
  Peaks peaks = random_peaks(20'000, random);
  std::erase_if(peaks, [](const Peak& peak) { return peak.time % 1000 > 700; });
  const std::string blob = encode_peaks(peaks);
  EXPECT_TRUE(decode_peaks(blob) == peaks);
  PeakBlob read_before(blob);
  std::string phases(peaks.size(), '\0');
  std::ranges::generate(phases, [&] { return static_cast<char>(random()); });
  const Fingerprint print = with_phases(peaks, phases).value();
  for (int i = 0; i < 300; ++i) {
    const auto begin = static_cast<Frames>(random() % 21'000) - 500;
    const auto end = begin + static_cast<Frames>(random() % 900);
    ASSERT_TRUE(std::ranges::equal(decode_peaks(blob, begin, end).value(), between(peaks, begin, end)));
    ASSERT_TRUE(read_before.walk_to(begin).decode(begin, end) == decode_peaks(blob, begin, end));
    const Fingerprint part = print.between(begin, end);
    ASSERT_EQ(read_before.phases_from(begin, part.peaks.size(), phases), part.phases);
  }
  EXPECT_FALSE(decode_peaks("odd"));
  EXPECT_FALSE(decode_peaks("\xFF\xFF"));
}

TEST(Peaks, AreCountedBeforeATimeAsAPlainSearchCountsThem) {
  std::mt19937 random(4);
  for (Peaks peaks; peaks.size() < 40;) {
    for (Frames time = -1; time < 50; ++time)
      ASSERT_EQ(count_before(peaks, time),
                std::ranges::lower_bound(peaks, time, {}, &Peak::time) - peaks.begin());
    peaks.push_back({(peaks.empty() ? 0 : peaks.back().time) + static_cast<Frames>(random() % 3)});
  }
}

TEST(FlaggedBins, AreThoseThatAPlainLoopFinds) {
  std::mt19937 random(5);
  for (const unsigned rarity : {1U, 2U, 50U}) {
    std::array<uint8_t, kBins> flags{};
    std::ranges::generate(flags, [&] { return random() % rarity == 0; });
    std::vector<int> expected;
    for (int bin = kLowestBin; bin <= kHighestBin; ++bin) {
      if (flags[bin] == 1) expected.push_back(bin);
    }
    std::vector<int> found;
    for_each_flagged_bin(flags, [&](int bin) { found.push_back(bin); });
    EXPECT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace earmark
