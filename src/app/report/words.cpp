#include "app/report/words.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "library/support/text.h"

namespace earmark {

std::string name_of(const Song& song) {
  return song.artist.empty() ? song.title : song.artist + " – " + song.title;
}

const char* name_of(Passage::Kind kind) {
  constexpr std::array kNames{"play", "music", "talk", "silence"};
  return kNames.at(static_cast<size_t>(kind));
}

std::string title_of(const Passage& passage) {
  constexpr std::array kTitles{"", "Unknown music", "Talk", "Silence"};
  return passage.play ? name_of(passage.play->match.song) : kTitles.at(static_cast<size_t>(passage.kind));
}

std::string changes_of(double tempo, double pitch) {
  const auto change = [](const char* what, double factor) {
    return std::abs(factor - 1) >= 0.002 ? fmt::format(", {} {:+.1f} %", what, 100 * (factor - 1)) : "";
  };
  return std::abs(tempo - pitch) < 0.002 ? change("speed", pitch)
                                         : change("tempo", tempo) + change("pitch", pitch);
}

/// Rounded down, and never 100: no answer is certain.
std::string confidence_of(double confidence) {
  return fmt::format("confidence {:.0f} %", std::min(std::floor(100 * confidence), 99.0));
}

std::string identifiers_of(const Song& song) {
  std::string text;
  for (const std::string& each : {song.album, song.isrc, song.reference}) {
    if (!each.empty()) text += (text.empty() ? " [" : ", ") + each;
  }
  return text.empty() ? "" : text + "]";
}

std::string place_of(const Song& song) {
  return song.track ? fmt::format("{}, track {}", song.path.string(), *song.track) : song.path.string();
}

std::string describe(const Match& match) {
  const std::string place = match.offset <= -0.5
                                ? fmt::format("from its start, {} into the clip", clock_time(-match.offset))
                                : "at " + clock_time(match.offset);
  std::string text = fmt::format("{} {}, {}{}", name_of(match.song), place, confidence_of(match.confidence),
                                 changes_of(match.tempo, match.pitch));
  if (!match.other_offsets.empty())
    text += match.other_offsets.size() == 1
                ? "; the same again at " + clock_time(match.other_offsets.front())
                : fmt::format("; the same at {} other places", match.other_offsets.size());
  constexpr size_t kMostListed = 5;
  for (size_t i = 0; i < std::min(match.also.size(), kMostListed); ++i) {
    const Song& other = match.also[i].song;
    // A copy has the same tags, and only its path tells it apart.
    text += (i == 0 ? "; also in " : ", ") +
            (name_of(other) == name_of(match.song) ? place_of(other) : name_of(other));
  }
  if (match.also.size() > kMostListed) text += fmt::format(" and {} more", match.also.size() - kMostListed);
  return match.partial ? text + "; a part of the library was out of reach" : text;
}

std::string counted(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string byte_size(double bytes) {
  if (bytes >= 1e9) return fmt::format("{:.2f} GB", bytes / 1e9);
  return bytes >= 1e6 ? fmt::format("{:.2f} MB", bytes / 1e6) : fmt::format("{:.0f} kB", bytes / 1e3);
}

}  // namespace earmark
