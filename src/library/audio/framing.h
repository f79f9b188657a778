#pragma once

// Finding where a stream changes. FFmpeg picks its demuxer and its codec once, and takes what follows a
// change for damage.

#include "library/audio/container.h"

namespace earmark {

/// For Ogg, MP3, AAC and transport streams, fills in what their frames tell of links and holes.
void inspect_frames(ByteSource& source, Container& container);
std::unique_ptr<Links> links_of_frames(ByteSource& source, const Container& container);

/// Whether it is an MP4 whose sound is all in fragments, and so can be read as it arrives.
bool is_fragmented(ByteSource& pipe);
std::unique_ptr<Links> links_of_fragments(ByteSource& pipe);

}  // namespace earmark
