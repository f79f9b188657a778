#pragma once

#include <optional>

#include "app/monitor/play_log.h"

namespace earmark {

/// A play, an interlude or a gap. Its kind is theirs, "play", or "unsorted" for sound that was heard and not
/// classified.
struct AiredPassage : Gap {
  std::optional<AiredPlay> aired = {};
};

/// Each station's passages leave no time out between its first and its last. They are in order of their
/// starts.
std::vector<AiredPassage> timeline_of(PlayLog& log, const LogQuery& query);

}  // namespace earmark
