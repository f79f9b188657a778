#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace earmark {

constexpr size_t kMostPlaylistBytes = 1 << 20;
/// So many first bytes tell a playlist from sound. A stream may start in the padding of a frame, which
/// looks like text, so they span a few frames.
constexpr size_t kPlaylistHeadBytes = 4096;

bool starts_as_text(std::string_view head);
bool is_hls(std::string_view playlist);

/// The web addresses in an .m3u or .pls list that was fetched from `base`. Other entries are left out.
std::vector<std::string> playlist_entries(std::string_view playlist, std::string_view base);

}  // namespace earmark
