#include "report/play_lists.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/words.h"
#include "support/text.h"

namespace earmark {
namespace {

/// A spreadsheet takes a cell that starts with one of = + - @ for a formula, unless an apostrophe precedes
/// it.
std::string csv_cell(std::string_view text) {
  const std::string plain = printable(text);
  const bool formula = trimmed(plain).find_first_of("=+-@") == 0;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : plain) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

/// Cue sheets have no way to escape a quote.
std::string cue_text(std::string_view text) {
  std::string plain = printable(text);
  std::ranges::replace(plain, '"', '\'');
  return '"' + plain + '"';
}

}  // namespace

std::string csv_header() { return "start,end,artist,title,path,offset,confidence,score,tempo,pitch"; }

std::string csv_row(const Play& play) {
  const Match& match = play.match;
  return fmt::format("{:.2f},{:.2f},{},{},{},{:.2f},{:.4f},{},{:.4f},{:.4f}", play.start, play.end,
                     csv_cell(match.song.artist), csv_cell(match.song.title),
                     csv_cell(match.song.path.string()), match.offset, match.confidence, match.score,
                     match.tempo, match.pitch);
}

std::string audacity_label(const Play& play) {
  return fmt::format("{:.6f}\t{:.6f}\t{}", play.start, play.end, printable(name_of(play.match.song)));
}

std::string cue_sheet(const std::filesystem::path& recording, std::vector<Play> plays) {
  constexpr int64_t kFramesASecond = 75;
  std::ranges::stable_sort(plays, {}, &Play::start);
  const bool mp3 = ascii_lower(recording.extension().string()) == ".mp3";
  std::string sheet =
      fmt::format("FILE {} {}", cue_text(recording.filename().string()), mp3 ? "MP3" : "WAVE");
  int64_t frame = -1;
  for (size_t i = 0; i < std::min(plays.size(), kMostCueTracks); ++i) {
    const Song& song = plays[i].match.song;
    frame = std::max<int64_t>(std::llround(plays[i].start * kFramesASecond), frame + 1);
    sheet += fmt::format("\n  TRACK {:02} AUDIO\n    TITLE {}", i + 1, cue_text(song.title));
    if (!song.artist.empty()) sheet += "\n    PERFORMER " + cue_text(song.artist);
    if (i == 0 && frame > 0) sheet += "\n    INDEX 00 00:00:00";
    sheet += fmt::format("\n    INDEX 01 {:02}:{:02}:{:02}", frame / kFramesASecond / 60,
                         frame / kFramesASecond % 60, frame % kFramesASecond);
  }
  return sheet;
}

}  // namespace earmark
