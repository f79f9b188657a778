#pragma once

#include <vector>

#include "library/audio/byte_source.h"

namespace earmark {

struct ByteRange {
  int64_t begin = 0;
  int64_t end = INT64_MAX;
};

/// What a look at the bytes tells, before any decoder sees them.
struct Container {
  enum class Kind {
    mpeg_audio,
    ogg,
    flac,
    plain,       ///< WAV, AIFF and their kin
    needs_seek,  ///< MP4 and CAF, whose tables may stand at the end
    other,
  };
  Kind kind = Kind::other;
  std::vector<ByteRange> links{ByteRange{}};  ///< the streams of a chained Ogg file; else the whole
  bool cut_short = false;                     ///< or with a hole in it
  bool interleaved = false;                   ///< an Ogg file with several streams side by side
  bool wide = false;                          ///< FLAC of more than 24 bits
  bool longer_than_stated = false;  ///< a WAV file whose sound goes on past the length in its header
};

Container inspect(ByteSource& source);

}  // namespace earmark
