#include <gtest/gtest.h>

#include "core/catalogue/format.h"
#include "core/index/fixed_table.h"
#include "core/index/memory_table.h"
#include "core/test_sound.h"
#include "earmark/error.h"
#include "sealed_catalogue.h"

namespace earmark {
namespace {

using namespace std::string_literals;

/// Settings, and one song of 1.5 s with the id 7 and the title "A".
const std::string kBeforePeaks = "\1\x38\3\1\7\xDC\x0B\1A\0\0\0\0\0"s;

std::string refusal_of(std::string_view bytes) {
  try {
    read_catalogue(bytes);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(ExportedCatalogue, HasTheDocumentedBytesAndNoPath) {
  CatalogueWriter writer({});
  writer.add(std::array{Song{7, "/secret", "A", "", 1.5}}, {{{3, 100, 2}}, {0x5A}});
  EXPECT_EQ(std::move(writer).finish(), sealed_catalogue(kBeforePeaks + "\2\x23\x32\1\x5A"));
}

TEST(ExportedCatalogue, GivesBackEveryDetail) {
  CatalogueWriter writer({20, 2});
  writer.add(std::array{Song{1, "", "t", "a", 2, "b", "i", "m", "r"}, Song{9, "", "Déjà", ""}}, {});
  const CatalogueContent content = read_catalogue(std::move(writer).finish());
  EXPECT_EQ(content.settings, (Settings{20, 2}));
  const Song& song = content.entries.at(0).songs.at(0);
  EXPECT_EQ(song.title + song.artist + song.album + song.isrc + song.musicbrainz_id + song.reference,
            "tabimr");
  EXPECT_EQ(song.duration, 2);
  EXPECT_EQ(content.entries.at(0).songs.at(1).title, "Déjà");
}

TEST(ExportedCatalogue, IsRefusedIfCutAnywhereOrChangedInAnyBit) {
  const std::string whole = sealed_catalogue(kBeforePeaks + "\2\x23\x32\1\x5A");
  ASSERT_EQ(refusal_of(whole), "");
  for (size_t size = 1; size < whole.size(); ++size)
    EXPECT_NE(refusal_of(whole.substr(0, size)).find("cut short"), std::string::npos) << size;
  EXPECT_NE(refusal_of(whole + "x"), "");
  for (size_t bit = 0; bit < 8 * whole.size(); ++bit) {
    std::string changed = whole;
    changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ 1 << bit % 8);
    EXPECT_NE(refusal_of(changed), "") << bit;
    EXPECT_EQ(refusal_of(changed).find("upgrade"), std::string::npos) << bit;
  }
}

TEST(ExportedCatalogue, IsRefusedIfItsChecksumIsRightAndItsContentWrong) {
  Peaks crowded;
  for (int i = 0; i < 4000; ++i) crowded.push_back({i / 400, static_cast<uint16_t>(10 + i % 400)});
  const auto written = [](const Peaks& peaks, int times) {
    CatalogueWriter writer({});
    for (int i = 0; i < times; ++i) writer.add(std::array{Song()}, {peaks});
    return std::move(writer).finish();
  };
  for (const auto& [bytes, cause] : {std::pair(sealed_catalogue(kBeforePeaks, 2), "has format 2"),
                                     {sealed_catalogue("\2\x38\3"), "fingerprint version 2"},
                                     {sealed_catalogue("\1\1\3"), "settings"},
                                     {sealed_catalogue(kBeforePeaks + "\x7F"), "past its end"},
                                     {sealed_catalogue(kBeforePeaks + "\2\x23\x32\2ab"), "phases"},
                                     {written({{1, 3}}, 1), "peaks make no sense"},
                                     {written(crowded, 1), "peaks make no sense"},
                                     {written({{to_frames(kLongestSongSeconds), 50}}, 200), "too long"}})
    EXPECT_NE(refusal_of(bytes).find(cause), std::string::npos) << cause << ": " << refusal_of(bytes);
}

TEST(ExportedCatalogue, TakesTwoPeaksAtOnePointAsALibraryDoes) {
  const Peaks twins{{1, 50}, {1, 50}};
  CatalogueWriter writer({});
  writer.add(std::array{Song()}, {twins});
  EXPECT_EQ(read_catalogue(std::move(writer).finish()).entries.at(0).peaks.decode(0, 9), twins);
}

TEST(ExportedCatalogue, HasRoomForThirtyThousandSongsAndNotForty) {
  EXPECT_NO_THROW(check_catalogue_size(std::vector(30'000, 240.0)));
  EXPECT_THROW(check_catalogue_size(std::vector(40'000, 240.0)), Error);
}

TEST(FixedTable, HoldsWhatAMemoryTableHolds) {
  const std::array songs{TestSound(FIXTURES "/songs/birch.ogg").peaks(), Peaks(),
                         TestSound(FIXTURES "/songs/dune.ogg").peaks()};
  FixedTable fixed(songs.size(), [&](size_t song) { return songs[song]; }, {});
  MemoryTable plain;
  for (size_t song = 0; song < songs.size(); ++song) plain.add(static_cast<SongId>(song), songs[song], {});

  EXPECT_EQ(fixed.layout().stretches(), plain.layout().stretches());
  EXPECT_EQ(fixed.records(), plain.records());
  std::vector<Position> chain;
  std::vector<Position> expected;
  for (const KeyHash hash : plain.hashes()) {
    fixed.read(hash, chain);
    plain.read(hash, expected);
    ASSERT_EQ(chain, expected);
  }
  std::array<std::vector<Record>, 2> triplets;
  fixed.triplets().read_range(0, kShapes, triplets[0]);
  plain.triplets().read_range(0, kShapes, triplets[1]);
  std::ranges::stable_sort(triplets[0], {}, &Record::key);
  EXPECT_GT(triplets[0].size(), 1000U);
  EXPECT_TRUE(triplets[0] == triplets[1]);
}

}  // namespace
}  // namespace earmark
