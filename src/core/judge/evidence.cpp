#include "core/judge/evidence.h"

#include "core/fingerprint/likeness.h"
#include "core/judge/breadth.h"
#include "core/judge/measures.h"
#include "core/judge/strays.h"

namespace earmark {
namespace {

constexpr Frames kShortestPart = to_frames(0.75);
/// A song that starts or stops this near an end of the clip does so at that end.
constexpr Frames kNearAnEnd = kShortestPart / 3;

/// A penalised z of about 5, which chance often reaches.
constexpr float kSoftenedChance = 1.65F;

float flag(bool value) { return value ? 1 : 0; }

/// Where the song has sound at all. A jingle is not to blame for the talk around it.
Stretch overlap_of(std::span<const Peak> peaks, Frames frames) {
  if (peaks.empty()) return {0, frames};
  const auto snapped = [&](Frames time, Frames edge) {
    return std::abs(time - edge) < kNearAnEnd ? edge : time;
  };
  return {snapped(peaks.front().time, 0), snapped(peaks.back().time + 1, frames)};
}

bool lies_within(std::span<const Peak> song, const Alignment& found, Frames frames) {
  return !song.empty() && found.clip_time(song.front().time) > -kNearAnEnd &&
         found.clip_time(song.back().time) < frames + kNearAnEnd;
}

/// The stretch in which the salience at the song's peaks sums highest: where it is heard, if it fills only
/// part of the clip.
Stretch best_part(const Analysis& analysis, std::span<const Peak> peaks, Stretch whole) {
  constexpr float kDrag = 0.05F;
  Stretch best = whole;
  float most = 0;
  float run = 0;
  Frames begin = whole.begin;
  for (const Peak& peak : peaks) {
    if (run <= 0) begin = peak.time;
    run = std::max(run, 0.0F) + analysis.nats(peak) - kDrag;
    if (run > most) {
      most = run;
      best = {begin, peak.time + 1};
    }
  }
  const Frames lacking = std::max(kShortestPart - best.length(), 0) / 2;
  return {std::max(best.begin - lacking, whole.begin), std::min(best.end + lacking, whole.end)};
}

/// Outside that part, other sound owes the song nothing, where another performance still plays its notes.
void measure_rest(const Analysis& analysis, std::span<const Peak> peaks, Stretch part,
                  std::vector<float>& features) {
  float count = 4;
  float nats = 0;
  float timely = 0;
  float loose = 0;
  for (const Peak& peak : peaks) {
    if (part.holds(peak.time)) continue;
    count += 1;
    nats += analysis.nats(peak);
    timely += analysis.map.nats(peak);
    loose += flag(counterpart(peak, analysis.own_peaks, {30, 0}) != nullptr);
  }
  features.insert(features.end(), {std::log(count), nats / count, timely / count, loose / count});
}

}  // namespace

Evidence examine(const Analysis& analysis, std::span<const Peak> song, const Fit& fit, const Field& field,
                 Effort effort, std::optional<VerifierOdds> verifier) {
  const Alignment& found = fit.alignment;
  const float penalised_z = fit.penalised_z();
  std::vector<float> features{static_cast<float>(std::log(field.library_hours + 0.1)),
                              std::log(static_cast<float>(analysis.frames())),
                              std::log(static_cast<float>(field.density)),
                              softened(penalised_z),
                              softened(field.rival),
                              softened(field.chance),
                              softened(2 * (penalised_z - field.rival)),
                              softened(2 * (penalised_z - field.chance))};
  if (effort == Effort::counts) return {effort, features};

  const auto size = [](double factor) { return static_cast<float>(std::sqrt(std::abs(std::log(factor)))); };
  const Peaks peaks = found.projected(song, analysis.frames());
  const Stretch whole = overlap_of(peaks, analysis.frames());
  const Stretch part = best_part(analysis, peaks, whole);
  features.insert(features.end(),
                  {flag(effort == Effort::rescaled), flag(found.changed()), flag(found.stretched()),
                   flag(found.pitch != 1), flag(found.stretched() && found.pitch != 1),
                   flag(found.wow.depth != 0), size(found.tempo), size(found.pitch),
                   static_cast<float>(whole.length()) / static_cast<float>(analysis.frames()),
                   static_cast<float>(part.length()) / static_cast<float>(whole.length())});
  // Any song's first or last note may happen to fit an end of the clip. A jingle lies within it whole, though
  // it may touch an end.
  const bool opens = whole.begin > 0;
  const bool closes = whole.end < analysis.frames();
  const bool within = (opens && closes) || lies_within(song, found, analysis.frames());
  const float notable = std::max(softened(penalised_z) - kSoftenedChance, 0.0F) * flag(opens || closes);
  features.insert(features.end(), {notable * flag(!within), notable * flag(within)});
  measure_rest(analysis, peaks, part, features);
  const auto highest_bin = static_cast<int>(kHighestBin * found.pitch);
  for (const Stretch stretch : {whole, part}) measure(analysis, peaks, stretch, highest_bin, features);
  if (!verifier) return {effort, features};

  measure_strays(analysis, peaks, whole, highest_bin, features);
  measure_breadth(analysis, between(peaks, whole.begin, whole.end), features);
  const auto [against_chance, against_alike] = *verifier;
  const float against_both = std::min(against_chance, against_alike) -
                             std::log1p(std::exp(-std::abs(against_chance - against_alike)));
  features.insert(features.end(), {against_chance, against_alike, against_both});
  return {effort, features};
}

}  // namespace earmark
