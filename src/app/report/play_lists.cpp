#include "app/report/play_lists.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "app/report/chapters.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostCueTracks = 99;

/// Cue sheets have no way to escape a quote, and some readers take a backslash for one.
std::string cue_text(std::string_view text) {
  std::string plain = printable(text);
  std::ranges::replace(plain, '"', '\'');
  std::ranges::replace(plain, '\\', '/');
  return '"' + plain + '"';
}

/// A scorer compares ids letter for letter, so nothing may be added to one.
std::string id_cell(const std::filesystem::path& file, bool with_ending, std::optional<int> track = {}) {
  std::string id = printable(file.stem().native() + (track ? fmt::format("-{:02}", *track) : "") +
                             (with_ending ? file.extension().native() : ""));
  if (id.find_first_of(",\"") == std::string::npos) return id;
  std::string cell = "\"";
  for (const char letter : id) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

double end_in_song(const Play& play) {
  double end = play.match.offset;
  for (const Play::Part& part : play.parts) end = std::max(end, part.end_offset);
  return end;
}

std::string json_line(const std::filesystem::path& recording, const Play& play) {
  return play_json(recording, play);
}

std::string csv_row(const std::filesystem::path& recording, const Play& play) {
  const Match& match = play.match;
  return fmt::format("{:.2f},{:.2f},{},{},{},{:.2f},{:.4f},{},{:.4f},{:.4f},{},{}", play.start, play.end,
                     csv_cell(match.song.artist), csv_cell(match.song.title),
                     csv_cell(match.song.path.string()), match.offset, match.confidence, match.score,
                     match.tempo, match.pitch, csv_identifiers(match.song), csv_cell(recording.native()));
}

std::string pex_row(const std::filesystem::path& recording, const Play& play) {
  const auto range = [](double begin, double end) {
    return fmt::format("{},{}", std::lround(begin), std::max(std::lround(end), std::lround(begin) + 1));
  };
  const Song& song = play.match.song;
  return fmt::format("{},{},{},{}", id_cell(song.path, false, song.track), id_cell(recording, false),
                     range(play.match.offset, end_in_song(play)), range(play.start, play.end));
}

std::string baf_row(const std::filesystem::path& recording, const Play& play) {
  const Song& song = play.match.song;
  return fmt::format("{},{},{:.3f},{:.3f},{:.3f},{:.3f},{}", id_cell(recording, true),
                     id_cell(song.path, true, song.track), play.start, play.end, play.match.offset,
                     end_in_song(play), play.match.score);
}

std::string audacity_label(const std::filesystem::path& /*recording*/, const Play& play) {
  return fmt::format("{:.6f}\t{:.6f}\t{}", play.start, play.end, printable(name_of(play.match.song)));
}

std::string json_passage(const std::filesystem::path& recording, const Passage& passage) {
  return passage_json(recording, passage);
}

std::string csv_passage(const std::filesystem::path& recording, const Passage& passage) {
  return (passage.play ? csv_row(recording, *passage.play)
                       : fmt::format("{:.2f},{:.2f},,,,,,,,,,,,,{}", passage.start, passage.end,
                                     csv_cell(recording.native()))) +
         ',' + name_of(passage.kind);
}

std::string audacity_passage(const std::filesystem::path& /*recording*/, const Passage& passage) {
  return fmt::format("{:.6f}\t{:.6f}\t{}", passage.start, passage.end, printable(title_of(passage)));
}

/// A cue sheet must have a track, so with no play, the whole recording is one.
std::string cue_sheet(const std::filesystem::path& recording, std::vector<Play> plays) {
  constexpr int64_t kFramesASecond = 75;
  std::ranges::stable_sort(plays, {}, &Play::start);
  const bool mp3 = ascii_lower(recording.extension().string()) == ".mp3";
  std::string sheet =
      fmt::format("FILE {} {}", cue_text(recording.filename().string()), mp3 ? "MP3" : "WAVE");
  if (plays.empty()) return sheet + "\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00";
  int64_t frame = -1;
  for (size_t i = 0; i < plays.size(); ++i) {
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

constexpr auto kPlayFormats = std::to_array<PlayFormat>({
    {.name = "json", .line = json_line, .passage = json_passage},
    {.name = "csv",
     .header = "start,end,artist,title,path,offset,confidence,score,tempo,pitch,album,isrc,musicbrainz_id,"
               "reference,recording",
     .line = csv_row,
     .passage = csv_passage},
    {.name = "cue", .sheet = cue_sheet, .most_plays = kMostCueTracks, .one_recording = true},
    {.name = "audacity", .line = audacity_label, .one_recording = true, .passage = audacity_passage},
    {.name = "tracklist", .one_recording = true, .timeline = tracklist},
    {.name = "ffmetadata", .one_recording = true, .timeline = ffmpeg_chapters},
    {.name = "chapters", .one_recording = true, .timeline = podcast_chapters},
    {.name = "pex",
     .header = "reference_id,query_id,reference_begin,reference_end,query_begin,query_end",
     .line = pex_row},
    {.name = "baf",
     .header = "query,reference,query_start,query_end,ref_start,ref_end,score",
     .line = baf_row},
});

}  // namespace

/// A spreadsheet takes a cell that starts with one of = + - @ for a formula, unless an apostrophe precedes
/// it.
std::string csv_cell(std::string_view text) {
  const std::string plain = printable(text);
  const bool formula = trimmed(plain).find_first_of("=+-@") == 0;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : plain) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string csv_identifiers(const Song& song) {
  return fmt::format("{},{},{},{}", csv_cell(song.album), csv_cell(song.isrc), csv_cell(song.musicbrainz_id),
                     csv_cell(song.reference));
}

std::span<const PlayFormat> play_formats() { return kPlayFormats; }

const PlayFormat* play_format(std::string_view name) {
  const auto* const found = std::ranges::find(kPlayFormats, name, &PlayFormat::name);
  return found == kPlayFormats.end() ? nullptr : found;
}

}  // namespace earmark
