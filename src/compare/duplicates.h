#pragma once

#include "earmark/types.h"
#include "store/store.h"

namespace earmark {

struct DuplicateGroup {
  enum class Kind { same_bytes, same_recording };
  struct Member {
    Song song;
    std::string format;
    int64_t bytes = 0;
  };

  Kind kind = Kind::same_bytes;
  std::vector<Member> members;  ///< in order of path
};

/// The files with the same bytes, and then those with the same recording. It needs no audio.
std::vector<DuplicateGroup> find_duplicates(Store& store);

}  // namespace earmark
