#include <gtest/gtest.h>

#include "app/eval/degrade.h"
#include "app/eval/manifest.h"
#include "app/eval/trial.h"
#include "helpers.h"
#include "library/support/text.h"

namespace earmark {
namespace {

std::string digest_of_manifest(std::string_view bytes) {
  std::string all;
  for (const ManifestRow& row : parse_manifest(bytes, "m.csv").rows) {
    all += row.clip + "|" + row.song + "|" + (row.offset ? std::to_string(*row.offset) : "") + "|" +
           row.condition + ";";
  }
  return all;
}

TEST(Manifest, ReadsTheSameHoweverItWasSaved) {
  const std::string clean = "clip,song,offset,condition\na.wav,x.ogg,73.25,room\nb.wav,,,\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : clean) utf16 += {letter, '\0'};
  const std::string reordered =
      "note\tcondition\toffset\tsong\tclip\r\"two\rlines\"\troom\t1:13.25\t x.ogg \t\"a.wav\"\r\t\t\t\tb.wav";
  for (const std::string& text : std::initializer_list<std::string>{
           clean, utf16, utf16.substr(2), "\xEF\xBB\xBF" + clean, "My clips,,,\n,,,\n" + clean + ",,,\n\n",
           clean.substr(0, 27) + clean,
           "sep=;\r\nCLIP;Song;Offset (s);Condition\r\na.wav;x.ogg;73,25;room\r\nb.wav;\r\n", reordered,
           "clip, song, offset, condition\n a.wav, \"x.ogg\", \"73,25\", room\nb.wav,\"\"\n"}) {
    EXPECT_EQ(digest_of_manifest(text), "a.wav|x.ogg|73.250000|room;b.wav|||;") << printable(text);
  }
}

TEST(Manifest, PassesOverWhatSurroundsItsClips) {
  const Manifest manifest = parse_manifest(
      "```csv\nclip,song,offset\n,,seconds\na.wav,a.ogg,NaN\nb.wav,b.ogg,１：０２．５\nTotal,,62.5\n```\n",
      "a.csv");
  ASSERT_EQ(manifest.rows.size(), 2U);
  EXPECT_FALSE(manifest.rows[0].offset);
  EXPECT_EQ(manifest.rows[1].offset, 62.5);
}

TEST(Manifest, NamesTheRowAndTheCause) {
  const auto refusal = [](const char* text) { return error_from([&] { parse_manifest(text, "m.csv"); }); };
  EXPECT_EQ(refusal("clip,song,offset\n\na,b,soon"),
            "m.csv, row 3: the offset \"soon\" is not a time, such as 73.25 or 1:13");
  EXPECT_EQ(refusal("clip,song,offset\na,b,73,25"),
            "m.csv, row 2: 4 cells under a header of 3; put quotes around a cell that holds ','");
  EXPECT_EQ(refusal("clip,song\n\"a,b\nc,d"), "m.csv, row 2: a quotation mark is never closed");
  EXPECT_EQ(refusal("clip,song,ofset\na,b,1"),
            "m.csv, row 1: no column is called \"ofset\"; did you mean offset?");
  EXPECT_EQ(refusal("clip,song\na.wav"),
            "m.csv, row 2: the row ends before its song; for a clip that must match nothing, leave an empty "
            "cell there");
  EXPECT_EQ(refusal("clip,song\n,b"), "m.csv, row 2: no clip is named");
  EXPECT_EQ(refusal("clip,song,Song\na,b,c"), "m.csv, row 1: two columns are named song");
  EXPECT_EQ(refusal("a.wav,b.ogg"),
            "m.csv: no header; a row near the top must name the columns clip and song");
}

TEST(Manifest, ReadsACodePageAndSaysWhichItTook) {
  const Manifest manifest = parse_manifest("clip,song,condition\na,b,g\xB3o\x9Cna ulica w \xA3odzi", "m.csv");
  EXPECT_EQ(manifest.rows.at(0).condition, "głośna ulica w Łodzi");
  EXPECT_NE(manifest.warning.find("row 2: not UTF-8, so it was read as CP1250"), std::string::npos);
}

TEST(Manifest, IsRefusedPastItsLimitOfRows) {
  std::string bytes = "clip,song\n";
  for (int i = 0; i < 1'000'002; ++i) bytes += "a,\n";
  EXPECT_EQ(error_from([&] { parse_manifest(bytes, "m.csv"); }),
            "m.csv: longer than the limit of 1000000 rows; split it");
}

TEST(Summary, HasWilsonsIntervalAndTheQuantiles) {
  std::vector<Trial> trials(100);
  for (size_t i = 0; i < trials.size(); ++i) {
    trials[i].result = i < 80 ? Trial::Result::right : Trial::Result::missed;
    trials[i].milliseconds = static_cast<double>(100 - i);
  }
  const Summary summary = summarise_conditions(trials).at(0);
  EXPECT_NEAR(summary.low, 0.7112, 1e-4);
  EXPECT_NEAR(summary.high, 0.8666, 1e-4);
  EXPECT_EQ(summary.median_ms, 50);
  EXPECT_EQ(summary.p95_ms, 95);
}

TEST(Degrade, MixesNoiseAtTheLevelAskedFor) {
  Random random(1);
  const Samples clean = tone(440, 2);
  Samples noisy = clean;
  add_noise(noisy, pink_noise(5000, random), -6, random);
  for (size_t i = 0; i < clean.size(); ++i) noisy[i] -= clean[i];
  EXPECT_NEAR(20 * std::log10(rms(clean) / rms(noisy)), -6, 0.01);
}

TEST(Degrade, EchoHasFourTimesThePowerAndDiesAway) {
  Random random(2);
  Samples click(kSampleRate);
  click[0] = 1;
  add_echo(click, 1, random);
  EXPECT_NEAR(std::pow(rms(click), 2) * kSampleRate, 5, 0.01);
  EXPECT_NEAR(
      20 * std::log10(rms(std::span(click).subspan(4800, 800)) / rms(std::span(click).subspan(800, 800))),
      -30, 0.5);
}

TEST(Degrade, ATelephoneKeepsOnlyItsBand) {
  const auto gain = [](double hertz) {
    Samples sound = tone(hertz, 1);
    through_telephone(sound);
    return rms(sound) / rms(tone(hertz, 1));
  };
  EXPECT_NEAR(gain(1000), 1, 0.03);
  EXPECT_NEAR(gain(300), 0.5, 0.03);
  EXPECT_LT(gain(60), 0.02);
}

}  // namespace
}  // namespace earmark
