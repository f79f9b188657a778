#include "library/audio/playlist.h"

#include <algorithm>

#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {

bool starts_as_text(std::string_view head) {
  return !head.empty() &&
         std::ranges::none_of(head, [](char byte) { return static_cast<uint8_t>(byte) < '\t'; });
}

bool is_hls(std::string_view playlist) {
  return playlist.find("#EXT-X-TARGETDURATION") != std::string_view::npos ||
         playlist.find("#EXT-X-STREAM-INF") != std::string_view::npos;
}

std::vector<std::string> playlist_entries(std::string_view playlist, std::string_view base) {
  if (playlist.starts_with("\uFEFF")) playlist.remove_prefix(3);
  playlist = trimmed(playlist);
  if (playlist.starts_with('<') || playlist.starts_with('{')) return {};  // a web page, or an error in JSON
  const bool pls = ascii_lower(playlist.substr(0, 10)) == "[playlist]";
  std::vector<std::string> entries;
  while (!playlist.empty()) {
    std::string_view line = trimmed(take_line(playlist));
    if (pls) {
      const size_t equals = line.find('=');
      if (ascii_lower(line.substr(0, 4)) != "file" || equals == std::string_view::npos) continue;
      line = trimmed(line.substr(equals + 1));
    }
    if (line.empty() || line.starts_with('#') || line.find('\0') != std::string_view::npos) continue;
    if (std::string address = resolved(base, line); is_web_address(address))
      entries.push_back(std::move(address));
  }
  return entries;
}

}  // namespace earmark
