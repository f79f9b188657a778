#include <gtest/gtest.h>

#include <map>

#include "audio/audio_reader.h"
#include "compare/sketch.h"
#include "fingerprint/peak_picker.h"
#include "hear/salience.h"
#include "helpers.h"
#include "judge/verify.h"
#include "search/tally.h"
#include "support/simd.h"

namespace earmark {
namespace {

TEST(Tally, FindsWhatAnExhaustiveCountFinds) {
  std::mt19937 random(1);
  Layout layout;
  for (SongId song = 1; song <= 10; ++song) layout.add(song, 20, song == 4);
  Tally tally;
  for (const size_t wanted : {1U, 7U, 500U}) {
    std::vector<uint32_t> line(layout.cells() + 1);
    tally.start(layout);
    for (int key = 0; key < 3000; ++key) {
      const std::array<Position, 1> chain{static_cast<Position>(random() % layout.cells())};
      const Position cell = random() % 200;
      const unsigned weight = 1 + random() % Tally::kHeaviestVote;
      tally.add(chain, cell, weight);
      if (chain[0] >= cell) line[chain[0] - cell] += weight;
    }
    std::vector<Tally::Score> expected(layout.cells() / kBlockCells);
    for (Position cell = 0; cell < layout.cells(); ++cell) {
      const uint32_t votes = line[cell] == 0 || layout.at(cell).removed ? 0 : line[cell] + line[cell + 1];
      if (votes > expected[cell / kBlockCells].votes) expected[cell / kBlockCells] = {cell, votes};
    }
    std::erase(expected, Tally::Score());
    std::ranges::stable_sort(expected, std::greater(), &Tally::Score::votes);
    expected.resize(std::min(expected.size(), wanted));
    EXPECT_TRUE(tally.finish(wanted) == expected);
  }
}

TEST(Tally, JoinsNeighbouringCellsAnywhereOnTheLongestLine) {
  Layout layout;
  layout.add(1, kMostCells / kBlockCells);
  Tally tally;
  for (Position edge = 2; edge < kMostCells; edge *= 2) {
    tally.start(layout);
    tally.add(std::array{edge - 1, edge}, 0, 5);
    EXPECT_TRUE(tally.finish(1) == std::vector<Tally::Score>({{edge - 1, 10}})) << edge;
  }
}

Surface surface_showing(const Peaks& song, const Alignment& truth) {
  std::vector<Row> rows(600);
  for (const Peak& peak : truth.projected(song, 600)) {
    for (Frames time = std::max(peak.time - 2, 0); time < std::min(peak.time + 3, 600); ++time) {
      rows[static_cast<size_t>(time)][peak.bin] = static_cast<float>(3 - std::abs(time - peak.time));
    }
  }
  return Surface(rows);
}

TEST(Verify, FindsTheExactOffsetAndGivesOtherSongsLittle) {
  std::mt19937 random(2);
  const Peaks song = random_peaks(3000, random);
  const Surface surface = surface_showing(song, {1, 1000});
  const Fit fit = verify(surface, song, {1, 1005});
  EXPECT_EQ(fit.alignment.offset, 1000);
  EXPECT_GT(fit.z, 100);
  EXPECT_LT(verify(surface, random_peaks(3000, random), {1, 1000}).z, 5);
  EXPECT_FALSE(refine(surface, song, fit).alignment.changed());
}

TEST(Refine, RecoversTempoAndPitch) {
  std::mt19937 random(3);
  const Peaks song = random_peaks(3000, random);
  const Surface surface = surface_showing(song, {1, 1000, 1.07, 0.951});
  const Alignment found = refine(surface, song, verify(surface, song, {1, 1020, 1, 0.952})).alignment;
  EXPECT_NEAR(found.tempo, 1.07, 0.002);
  EXPECT_NEAR(found.pitch, 0.951, 0.001);
  EXPECT_NEAR(found.offset, 1000, 1);
}

std::vector<Spectrum> spectra_in(const char* path) {
  return spectra_of(AudioReader(open_file(path), kSampleRate).read_all());
}

TEST(Salience, ShowsASongInARoomBetterThanContrastDoes) {
  const Peaks song = peaks_of(spectra_in(FIXTURES "/songs/cobalt.ogg"), 56);
  const std::vector<Spectrum> clip = spectra_in(FIXTURES "/clips/room.flac");
  const Alignment truth{1, 7.25 * kFramesPerSecond};
  EXPECT_GT(verify(Surface(salience(clip)), song, truth).z,
            1.1 * verify(Surface(contrast(clip)), song, truth).z);
}

TEST(Salience, IsTheSameOnEveryInstructionSet) {
  const std::vector<Spectrum> clip = spectra_in(FIXTURES "/clips/short.flac");
  limit_simd(Simd::portable);
  const std::vector<Row> portable = salience(clip);
  for (const Simd level : {Simd::avx2, Simd::avx512}) {
    limit_simd(level);
    const std::vector<Row> rows = salience(clip);
    for (size_t time = 0; time < rows.size(); ++time) {
      for (int bin = kLowestBin; bin <= kHighestBin; ++bin)
        ASSERT_NEAR(rows[time][bin], portable[time][bin], 1e-3);
    }
  }
}

TEST(Sketch, TellsATrimFromASharedSample) {
  std::mt19937 random(4);
  const Peaks song = random_peaks(10'000, random);
  const Peaks trim = Alignment{1, 700}.projected(song, 8000);
  EXPECT_TRUE(are_duplicates(song, trim, -700));
  EXPECT_FALSE(are_duplicates(song, Alignment{1, 700}.projected(song, 600), -700));
  Peaks sampling = random_peaks(10'000, random);
  std::copy_n(song.begin(), 2000, sampling.begin());
  EXPECT_FALSE(are_duplicates(song, sampling, 0));

  std::map<uint64_t, Frames> marks;
  for (const Mark& mark : sketch_of(song)) marks[mark.hash] = mark.time;
  EXPECT_GT(std::ranges::count_if(sketch_of(trim),
                                  [&](const Mark& mark) { return marks[mark.hash] == mark.time + 700; }),
            150);
}

}  // namespace
}  // namespace earmark
