#include "core/fingerprint/phases.h"

namespace earmark {

Fingerprint Fingerprint::between(Frames begin, Frames end) const {
  const std::span<const Peak> some = earmark::between(peaks, begin, end);
  Fingerprint part{{some.begin(), some.end()}};
  if (phases.empty()) return part;
  const auto first = phases.begin() + (some.data() - peaks.data());
  part.phases.assign(first, first + std::ssize(some));
  return part;
}

std::vector<Phases> Fingerprint::phases_at(std::span<const Peak> others) const {
  std::vector<Phases> found(phases.empty() ? 0 : others.size());
  for (size_t i = 0; i < found.size(); ++i) {
    for (const Peak& own : earmark::between(peaks, others[i].time, others[i].time + 1)) {
      if (own.bin == others[i].bin) found[i] = phases[static_cast<size_t>(&own - peaks.data())];
    }
  }
  return found;
}

std::optional<Fingerprint> with_phases(Peaks peaks, std::string_view phases) {
  if (!phases.empty() && phases.size() != peaks.size()) return std::nullopt;
  return Fingerprint{std::move(peaks), {phases.begin(), phases.end()}};
}

}  // namespace earmark
