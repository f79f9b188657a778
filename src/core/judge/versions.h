#pragma once

// Songs that share sound: episodes with one theme, adverts with other endings, a song with and without its
// voice, two encodings. Peaks here have been moved to the clip's time and bins.

#include "core/salience/hearing.h"

namespace earmark {

/// Whether two songs share so much of the clip that a match of one is a match of the other.
bool are_versions(std::span<const Peak> one, std::span<const Peak> other);

/// The hearings of one clip. `close` may be null.
struct Witnesses {
  const Hearing& plain;
  const Hearing* close = nullptr;
};

/// Which of `versions` the clip holds, judged only where they differ: the index of the best, and then those
/// of the others that the clip does not tell from it. Among equals the earlier comes first.
std::vector<size_t> tell_apart(std::span<const Peaks> versions, const Witnesses& witnesses);

}  // namespace earmark
