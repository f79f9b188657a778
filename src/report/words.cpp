#include "report/words.h"

#include <fmt/core.h>

#include <cmath>

#include "support/text.h"

namespace earmark {

std::string name_of(const Song& song) {
  return song.artist.empty() ? song.title : song.artist + " – " + song.title;
}

std::string describe(const Match& match) {
  const std::string place = match.offset <= -1
                                ? fmt::format("from its start, {} into the clip", clock_time(-match.offset))
                                : "at " + clock_time(match.offset);
  // Rounded down, and never 100: no answer is certain.
  const double percent = std::min(std::floor(100 * match.confidence), 99.0);
  std::string text = fmt::format("{} {}, confidence {:.0f} %", name_of(match.song), place, percent);
  const auto change = [&](const char* what, double factor) {
    if (std::abs(factor - 1) >= 0.002) text += fmt::format(", {} {:+.1f} %", what, 100 * (factor - 1));
  };
  if (std::abs(match.tempo - match.pitch) < 0.002) {
    change("speed", match.pitch);
  } else {
    change("tempo", match.tempo);
    change("pitch", match.pitch);
  }
  constexpr size_t kMostListed = 5;
  for (size_t i = 0; i < std::min(match.also.size(), kMostListed); ++i) {
    const Song& other = match.also[i].song;
    // A copy has the same tags, and only its path tells it apart.
    text += (i == 0 ? "; also in " : ", ") +
            (name_of(other) == name_of(match.song) ? other.path.string() : name_of(other));
  }
  if (match.also.size() > kMostListed) text += fmt::format(" and {} more", match.also.size() - kMostListed);
  return text;
}

std::string counted(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string byte_size(double bytes) {
  if (bytes >= 1e9) return fmt::format("{:.2f} GB", bytes / 1e9);
  return bytes >= 1e6 ? fmt::format("{:.2f} MB", bytes / 1e6) : fmt::format("{:.0f} kB", bytes / 1e3);
}

}  // namespace earmark
