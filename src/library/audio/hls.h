#pragma once

// FFmpeg's own HLS client hands all segments to one demuxer, so it misreads an advert with its own clock or
// header, passes over a lost segment in silence, and cannot start where an earlier connection ended.

#include "library/audio/playlist.h"
#include "library/audio/station.h"
#include "library/audio/web.h"

namespace earmark {

/// All that a pipe gives of a playlist, a key or an encrypted segment. Throws if that is too much.
std::string whole_body(ByteSource& body);

/// The stretches between the splices and holes of the HLS stream at `address`, which gave `playlist`.
std::unique_ptr<Links> links_of_hls(std::shared_ptr<Web> web, std::string address, MediaPlaylist playlist,
                                    Bookmark& heard, int mirror, const std::stop_token& stop);

}  // namespace earmark
