#include "app/report/chapters.h"

#include "app/report/json_values.h"
#include "app/report/words.h"

namespace earmark {
namespace {

struct Chapter {
  double start;
  double end;
  std::string title;
};

/// Chapters may not overlap. So each ends where the next begins, and a play within another is none.
std::vector<Chapter> chapters_of(std::span<const Passage> passages) {
  std::vector<Chapter> chapters;
  for (const Passage& passage : passages) {
    if (!chapters.empty() && passage.end <= chapters.back().end) continue;
    if (!chapters.empty() && passage.start <= chapters.back().start) chapters.pop_back();
    if (!chapters.empty()) chapters.back().end = passage.start;
    chapters.push_back({passage.start, passage.end, printable(title_of(passage))});
  }
  return chapters;
}

}  // namespace

std::string tracklist(std::span<const Passage> passages) {
  // Less unknown music is a transition, and less talk within it does not make it two tracks.
  constexpr double kShortestTrack = 10;
  std::string text;
  double unknown_until = -INFINITY;
  for (const Passage& passage : passages) {
    std::string name;
    if (passage.play) {
      const Song& song = passage.play->match.song;
      name = song.artist.empty() ? song.title : song.artist + " - " + song.title;
      unknown_until = -INFINITY;
    } else if (passage.kind == Passage::Kind::music) {
      const bool goes_on = passage.start - unknown_until < kShortestTrack;
      if (!goes_on && passage.end - passage.start < kShortestTrack) continue;
      unknown_until = passage.end;
      if (goes_on) continue;
      name = "ID";
    } else {
      continue;
    }
    text += fmt::format("{}{} {}", text.empty() ? "" : "\n", clock_time(passage.start), printable(name));
  }
  return text;
}

std::string ffmpeg_chapters(std::span<const Passage> passages) {
  std::string text = ";FFMETADATA1";
  for (const Chapter& chapter : chapters_of(passages)) {
    text += fmt::format("\n[CHAPTER]\nTIMEBASE=1/1000\nSTART={}\nEND={}\ntitle=",
                        std::llround(1000 * chapter.start), std::llround(1000 * chapter.end));
    for (const char letter : chapter.title) {
      if (std::string_view("=;#\\").find(letter) != std::string_view::npos) text += '\\';
      text += letter;
    }
    // FFmpeg takes a line that ends in a backslash to go on, even if that is itself escaped.
    if (text.ends_with('\\')) text += ' ';
  }
  return text;
}

std::string podcast_chapters(std::span<const Passage> passages) {
  Json json{{"version", "1.2.0"}, {"chapters", Json::array()}};
  for (const Chapter& chapter : chapters_of(passages))
    json["chapters"].push_back({{"startTime", rounded(chapter.start, 2)},
                                {"endTime", rounded(chapter.end, 2)},
                                {"title", chapter.title}});
  return line_of(json);
}

}  // namespace earmark
