#include <gtest/gtest.h>

#include "app/report/chart.h"
#include "app/report/html_report.h"
#include "app/report/json.h"
#include "app/report/play_lists.h"
#include "app/report/words.h"

namespace earmark {
namespace {

Play play_titled(const std::string& title) {
  return {61.2,
          90,
          {{7, "/a.mp3", title, "Band", 200}, 73.25, 0.9987, 41, 1.03, 1.03},
          1,
          {{61.2, 90, 73.25, 102.914}}};
}

TEST(Words, DescribeAMatch) {
  EXPECT_EQ(describe(play_titled("Tune").match), "Band – Tune at 1:13, confidence 99 %, speed +3.0 %");
}

TEST(Csv, KeepsATitleFromBecomingAFormula) {
  EXPECT_EQ(play_format("csv")->line("r.wav", play_titled("=A1&\"x\"")),
            R"(61.20,90.00,"Band","'=A1&""x""","/a.mp3",73.25,0.9987,41,1.0300,1.0300,"","","","","r.wav")");
}

TEST(Scorers, GetTheirOwnKindOfNameAndTheEndInTheSong) {
  EXPECT_EQ(play_format("pex")->line("/q/a,b.wav", play_titled("Tune")), R"(a,"a,b",73,103,61,90)");
  EXPECT_EQ(play_format("baf")->line("/q/radio.wav", play_titled("Tune")),
            "radio.wav,a.mp3,61.200,90.000,73.250,102.914,41");
}

TEST(Cue, CountsSeventyFifthsAndKeepsItsQuotes) {
  EXPECT_EQ(play_format("cue")->sheet("/r/set.mp3", {play_titled("A \"B\"\n")}),
            "FILE \"set.mp3\" MP3\n  TRACK 01 AUDIO\n    TITLE \"A 'B'\uFFFD\"\n    PERFORMER \"Band\"\n"
            "    INDEX 00 00:00:00\n    INDEX 01 01:01:15");
}

TEST(Json, StaysValidForAnyName) {
  EXPECT_EQ(failed_clip_json("\xE9\x1B\xC2\x9B", "why"),
            "{\"clip\":\"\uFFFD\\u001b\\u009b\",\"clip_hex\":\"e91bc29b\",\"match\":null,\"error\":\"why\"}");
}

TEST(Chart, HasItsLegendInTheOrderOfItsCurves) {
  const std::string html =
      Chart{"x", "y", {1, 2}, {{"low", {{1, 5, ""}, {2, 10, ""}}}, {"high", {{1, 0, ""}, {2, 90, ""}}}}}
          .html();
  EXPECT_LT(html.find("high</li>"), html.find("low</li>"));
}

TEST(HtmlReport, KeepsTitlesAsText) {
  Trial trial;
  trial.condition = trial.clip = trial.song = "<img src=x>";
  trial.snr_db = 0;
  trial.candidates = {play_titled("<img src=x>").match};
  const std::string html = html_report("<img src=x>", {&trial, 1});
  EXPECT_EQ(html.find("<img"), std::string::npos);
  EXPECT_NE(html.find("Band – &#60;img src=x&#62; at 1:13"), std::string::npos);
}

}  // namespace
}  // namespace earmark
