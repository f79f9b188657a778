#pragma once

// Songs that share sound: episodes with one theme, adverts with other endings, a song with and without its
// voice, two encodings. Peaks here have been moved to the clip's time and bins.

#include "core/salience/analysis.h"

namespace earmark {

/// Whether two songs share so much of the clip that a match of one is a match of the other.
bool are_versions(std::span<const Peak> one, std::span<const Peak> other);

/// Of one clip. The second may be null.
struct Analyses {
  const Analysis& by_peaks;
  const Analysis* by_network = nullptr;
};

/// Which of `versions` the clip holds, judged only where they differ: the index of the best, and then those
/// of the others that the clip does not tell from it. Among equals the earlier comes first.
std::vector<size_t> tell_apart(std::span<const Peaks> versions, const Analyses& analyses);

}  // namespace earmark
