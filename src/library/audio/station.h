#pragma once

#include <map>

#include "library/audio/decoder.h"

namespace earmark {

/// What a listener has heard of one address, so that its next connection does not hear that again. A station
/// whose encoder has died goes on serving its last segments, or a file.
struct Bookmark {
  struct Mark {
    int mirror = 0;     ///< which of the addresses that were tried gave it
    size_t digest = 0;  ///< of its first bytes
  };

  std::map<int64_t, Mark> segments;  ///< the last few, by their numbers
  std::optional<size_t> file;        ///< a digest of one that was heard to its end
};

/// Decodes what a web address gives: sound, HLS, or the first of a list's entries that works. Messages call
/// it `name`. `heard` is kept up to date, and outlives the result.
std::unique_ptr<Decoder> open_address(const std::string& address, const std::string& name,
                                      const DecodeOptions& options, Bookmark& heard);

}  // namespace earmark
