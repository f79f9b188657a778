#include "core/judge/scrutineer.h"

namespace earmark {

Scrutiny Scrutineer::skim(std::span<const Peak> song, const Alignment& alignment) {
  Reading& reading = reading_of(song, alignment);
  if (!reading.skimmed) reading.skimmed = earmark::skim(reading.marks);
  return *reading.skimmed;
}

Scrutiny Scrutineer::scrutinise(std::span<const Peak> song, const Alignment& alignment) {
  Reading& reading = reading_of(song, alignment);
  if (!reading.whole) reading.whole = earmark::scrutinise(reading.marks);
  return *reading.whole;
}

Scrutineer::Reading& Scrutineer::reading_of(std::span<const Peak> song, const Alignment& alignment) {
  const auto known = std::ranges::find(readings_, alignment, &Reading::alignment);
  if (known != readings_.end()) return *known;
  constexpr size_t kMostRemembered = 32;
  if (readings_.size() == kMostRemembered) readings_.pop_back();
  readings_.push_back({alignment, marks_of(sound_, hearing_, song, alignment)});
  return readings_.back();
}

}  // namespace earmark
