#pragma once

#include <span>

#include "core/follow/findings.h"

namespace earmark {

/// Makes plays of sightings. A play may go on after being drowned out, jump to another place in its song, or
/// end; each has a cost, and of all the ways to group a song's sightings the cheapest is taken.
class Account {
 public:
  /// Returns the plays that nothing can add to any more, in the order of their ends.
  std::vector<Play> take(const Findings& findings);

  /// The others, as far as they have been heard.
  [[nodiscard]] const std::vector<Play>& playing() const { return playing_; }

 private:
  std::vector<Play> held_;  ///< sightings that have ended
  std::vector<Play> playing_;
};

}  // namespace earmark
