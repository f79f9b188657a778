#include "core/judge/coherence_cache.h"

namespace earmark {

std::vector<float> CoherenceCache::z_of(std::span<const Fit> fits) {
  fetch(fits);
  std::vector<float> all;
  for (const Fit& fit : fits) {
    Reading* const reading = reading_of(fit.alignment);
    if (reading != nullptr && !reading->z) reading->z = coherence_of(*reading).z();
    all.push_back(reading != nullptr ? *reading->z : 0);
  }
  return all;
}

std::vector<float> CoherenceCache::measures(const Fit& fit, const Analysis& analysis) {
  fetch({&fit, 1});
  Reading* const reading = reading_of(fit.alignment);
  if (reading == nullptr) return {};
  if (!reading->measures) reading->measures = coherence_of(*reading).measures(analysis);
  return *reading->measures;
}

/// All at once, since they may be on other machines.
void CoherenceCache::fetch(std::span<const Fit> fits) {
  const size_t first = readings_.size();
  std::vector<Excerpt> wanted;
  for (const Fit& fit : fits) {
    const Alignment& found = fit.alignment;
    if (found.changed() || found.wow.depth != 0 ||
        std::ranges::count(readings_, found, &Reading::alignment) > 0)
      continue;
    const auto begin = static_cast<Frames>(found.offset);
    wanted.push_back({found.song, begin - Phasors::kMargin, begin + sound_.frames() + 1});
    readings_.push_back({found, {}});
  }
  if (wanted.empty()) return;
  std::vector<Fingerprint> prints = corpus_.fingerprints(wanted);
  for (size_t i = 0; i < prints.size(); ++i) readings_[first + i].song = std::move(prints[i]);
}

CoherenceCache::Reading* CoherenceCache::reading_of(const Alignment& alignment) {
  const auto known = std::ranges::find(readings_, alignment, &Reading::alignment);
  return known == readings_.end() || known->song.phases.empty() ? nullptr : &*known;
}

Coherence CoherenceCache::coherence_of(const Reading& reading) {
  return {phasors_ ? *phasors_ : phasors_.emplace(sound_), reading.song, reading.alignment};
}

}  // namespace earmark
