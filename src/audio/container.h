#pragma once

#include <vector>

#include "audio/byte_cursor.h"

namespace earmark {

/// What a look at the bytes tells, before any decoder sees them.
struct Container {
  enum class Kind {
    mpeg_audio,
    ogg,
    plain,       ///< WAV, FLAC, AIFF and their kin
    needs_seek,  ///< MP4 and CAF, whose tables may stand at the end
    other,
  };
  Kind kind = Kind::other;
  std::vector<ByteRange> links{ByteRange{}};  ///< the streams of a chained Ogg file; else the whole
  bool cut_short = false;
  bool longer_than_stated = false;  ///< a WAV file whose sound goes on past the length in its header
};

Container inspect(ByteSource& source);

}  // namespace earmark
