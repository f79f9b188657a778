#include "core/match/place.h"

#include "core/base/keep_best.h"
#include "core/judge/versions.h"
#include "core/match/parameters.h"
#include "core/search/offset_search.h"

namespace earmark {
namespace {

/// The run of the song's peaks with the most salience.
Placement part_heard(const Analysis& analysis, std::span<const Peak> song, const Alignment& found) {
  const Peaks peaks = found.projected(song, analysis.frames());
  if (peaks.empty()) return {0, analysis.frames(), {}};
  const auto in_clip = [&](const Peak& peak) {
    return std::clamp(static_cast<Frames>(found.clip_time(peak.time)), 0, analysis.frames());
  };
  Placement best;
  float most = -INFINITY;
  float run = kEdgeNats;
  Frames begin = in_clip(song.front());
  for (const Peak& peak : peaks) {
    if (run < 0) std::tie(run, begin) = std::pair(0.0F, peak.time);
    run += analysis.nats(peak);
    const bool last = &peak == &peaks.back();
    if (const float sum = run + (last ? kEdgeNats : 0); sum > most) {
      most = sum;
      best = {begin, last ? in_clip(song.back()) : peak.time, {}};
    }
  }
  return best;
}

std::vector<double> other_lags(const SalienceMap& map, std::span<const Peak> song, const Alignment& found,
                               const Placement& heard) {
  Peaks strongest;
  std::ranges::copy_if(song, std::back_inserter(strongest), [](const Peak& peak) { return peak.rank == 0; });
  if (strongest.empty()) return {};
  const OffsetSearch sweep(map, strongest, found);
  const auto shift_to = [&](const Peak& peak) { return static_cast<Frames>(found.clip_time(peak.time)); };
  std::vector<Frames> shifts;
  const int32_t least = std::max(sweep.at(0) / 3, 1);
  for (Frames shift = shift_to(song.front()) - heard.end; shift < shift_to(song.back()); ++shift) {
    if (sweep.at(shift) < least || std::abs(shift) < kSamePlace) continue;
    if (shifts.empty() || shift - shifts.back() >= kSamePlace) shifts.push_back(shift);
    if (sweep.at(shift) > sweep.at(shifts.back())) shifts.back() = shift;
  }
  keep_best(shifts, kMostPlaces, [&](Frames shift) { return sweep.at(shift); });

  // Only the part that was heard must be at the other place too.
  const auto part_at = [&](const Alignment& place) {
    return between(song, static_cast<Frames>(place.song_time(heard.begin)),
                   static_cast<Frames>(place.song_time(heard.end)) + 1);
  };
  const Peaks own = found.projected(part_at(found), map.frames());
  const float least_z = shifts.empty() ? 0 : kLeastShareOfAPlace * verify(map, part_at(found), found).z;
  std::vector<double> lags;
  for (const Frames shift : shifts) {
    Alignment guess = found;
    guess.offset = found.song_time(shift);
    const Fit fit = verify(map, part_at(guess), guess);
    if (fit.z >= least_z && are_versions(own, fit.alignment.projected(part_at(guess), map.frames())))
      lags.push_back(fit.alignment.offset - found.offset);
  }
  return lags;
}

}  // namespace

Placement place_of(Corpus& corpus, const Analysis& analysis, const Alignment& found, bool believed) {
  const Peaks song = corpus.peaks(excerpt_around(found, analysis.frames(), believed ? kPlacesReach : 0));
  Placement place = part_heard(analysis, song, found);
  if (believed) place.lags = other_lags(analysis.map, song, found, place);
  return place;
}

}  // namespace earmark
