#include "core/judge/verifier_cache.h"

namespace earmark {

VerifierOdds VerifierCache::single_odds(std::span<const Peak> song, const Alignment& alignment) {
  Reading& reading = reading_of(song, alignment);
  if (!reading.single) reading.single = earmark::single_odds(reading.tokens);
  return *reading.single;
}

VerifierOdds VerifierCache::ensemble_odds(std::span<const Peak> song, const Alignment& alignment) {
  Reading& reading = reading_of(song, alignment);
  if (!reading.whole) reading.whole = earmark::ensemble_odds(reading.tokens);
  return *reading.whole;
}

VerifierCache::Reading& VerifierCache::reading_of(std::span<const Peak> song, const Alignment& alignment) {
  const auto known = std::ranges::find(readings_, alignment, &Reading::alignment);
  if (known != readings_.end()) return *known;
  constexpr size_t kMostRemembered = 32;
  if (readings_.size() == kMostRemembered) readings_.pop_back();
  readings_.push_back({alignment, tokens_of(sound_, analysis_, song, alignment)});
  return readings_.back();
}

}  // namespace earmark
