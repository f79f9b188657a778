#pragma once

// What identifying and scanning share.

#include <span>

#include "core/search/corpus.h"

namespace earmark {

/// Throws unless the options are in range.
void check_options(const MatchOptions& options);

inline double most_change(const MatchOptions& options) {
  return options.exact_speed ? 0 : options.max_change;
}

/// Among matches that are equally good, those that cannot be played go last.
void put_playable_first(const CorpusSource& source, std::span<Match> tied);

/// The first of some matches that are equally good, with the others as its `also`.
Match first_of(std::span<const Match> tied);

}  // namespace earmark
