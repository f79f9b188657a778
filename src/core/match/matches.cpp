#include "core/match/matches.h"

#include <algorithm>

#include "core/base/fail.h"

namespace earmark {

void check_options(const MatchOptions& options) {
  if (!(options.min_confidence >= 0 && options.min_confidence <= 1))
    fail(Error::Kind::input, "a minimum confidence of {} is not between 0 and 1", options.min_confidence);
  if (!(options.max_change >= 0 && options.max_change <= kWidestChange))
    fail(Error::Kind::input, "a greatest change of {} is not between 0 and {}", options.max_change,
         kWidestChange);
}

void put_playable_first(const CorpusSource& source, std::span<Match> tied) {
  if (tied.size() > 1)
    std::stable_partition(tied.begin(), tied.end(),
                          [&](const Match& match) { return source.can_play(match.song); });
}

Match first_of(std::span<const Match> tied) {
  Match match = tied.front();
  match.also.assign(tied.begin() + 1, tied.end());
  return match;
}

}  // namespace earmark
