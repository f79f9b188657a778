#pragma once

#include "earmark/types.h"
#include "store/store.h"

namespace earmark {

struct DuplicateGroup {
  enum class Kind { same_bytes, same_recording, contains };
  struct Member {
    Song song;
    std::string format;
    int64_t bytes = 0;
  };

  Kind kind = Kind::same_bytes;
  /// In order of path, after the long file if one `contains` the others.
  std::vector<Member> members;
  double offset = 0;  ///< seconds into that long file at which the others' sound starts
};

/// The files with the same bytes, then those with the same recording, and then each recording that
/// lies within a longer file. It needs no audio.
std::vector<DuplicateGroup> find_duplicates(Store& store);

}  // namespace earmark
