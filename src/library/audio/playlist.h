#pragma once

// Lists of addresses: .m3u, .pls, and those of HLS (RFC 8216). `base` is the address that a list came from.

#include <string>
#include <string_view>
#include <vector>

#include "library/audio/container.h"

namespace earmark {

/// So many first bytes tell a playlist from sound. A stream may start in the padding of a frame, which
/// looks like text, so they span a few frames.
constexpr size_t kPlaylistHeadBytes = 4096;

bool starts_as_text(std::string_view head);

/// The segments of one HLS stream.
struct MediaPlaylist {
  /// A segment's bytes, or those of the header that it needs.
  struct Resource {
    std::string address;
    ByteRange range = {};
    std::string key = {};  ///< its address, if the bytes are encrypted
    std::string iv = {};

    bool operator==(const Resource&) const = default;
  };
  struct Segment {
    int64_t number = 0;
    double seconds = 0;
    Resource sound = {};  ///< with no address, if the playlist says that it is missing
    Resource header = {};
    bool spliced = false;  ///< its clock and its format need not be those of the one before
  };

  std::vector<Segment> segments;
  double target_seconds = 0;
  bool ended = false;
  bool copy_protected = false;
};

/// Nothing unless it is an HLS list of segments.
std::optional<MediaPlaylist> media_playlist(std::string_view playlist, std::string_view base);

/// The web addresses in any other list, each of which has the same sound, the best first.
struct Mirrors {
  std::vector<std::string> addresses;
  int tracks = 0;  ///< of audio, if each has a list of its own
  int track = 0;   ///< which of those the addresses have, from 1
};

/// `track` counts from 1, and is 0 for the default one.
Mirrors mirrors_in(std::string_view playlist, std::string_view base, int track = 0);

}  // namespace earmark
