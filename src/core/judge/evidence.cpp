#include "core/judge/evidence.h"

namespace earmark {

std::vector<Evidence> Examiner::examine(Effort effort, const Analysis& analysis,
                                        std::span<const Contender> contenders) {
  std::vector<Excerpt> excerpts;
  for (const Contender& each : contenders)
    excerpts.push_back(excerpt_around(each.fit.alignment, sound_.frames()));
  std::vector<Fingerprint> songs(excerpts.size());
  if (is_thorough(effort)) {
    songs = corpus_.fingerprints(excerpts);
  } else {
    corpus_.each(excerpts, [&](size_t i, const Peaks& peaks) { songs[i].peaks = peaks; });
  }
  std::vector<Evidence> all;
  for (size_t i = 0; i < songs.size(); ++i) all.push_back(examine(effort, analysis, contenders[i], songs[i]));
  return all;
}

Evidence Examiner::examine(Effort effort, const Analysis& analysis, const Contender& contender,
                           const Fingerprint& song) {
  const Alignment& found = contender.fit.alignment;
  const float z = contender.fit.penalised_z();
  const double frames = sound_.frames();
  Evidence evidence;
  auto& match = evidence.match;
  match.put("effort", effort == Effort::sparse, effort == Effort::rescaled, effort == Effort::counts);
  match.put("library", std::log(corpus_.hours() + 0.1) / 3);
  match.put("density", std::log(corpus_.settings().density / 50.0));
  match.put("length", std::log(frames / to_frames(3)));
  const auto from_usual = [](float value) { return softened(value) - 2; };
  match.put("z", from_usual(z));
  match.put("rivals", from_usual(contender.rival), from_usual(contender.chance),
            softened(z - contender.rival), softened(z - contender.chance));
  if (effort == Effort::counts || song.peaks.empty()) return evidence;

  const auto size = [](double factor) { return 3 * std::sqrt(std::abs(std::log(factor))); };
  match.put("change", found.changed(), found.stretched(), found.stretched() && found.pitch != 1,
            found.wow.depth != 0, size(found.tempo), size(found.pitch));
  // Any song's first or last note may happen to fit an end of the clip. A jingle lies within it whole.
  constexpr Frames kNearAnEnd = to_frames(0.25);
  const double first = found.clip_time(song.peaks.front().time);
  const double last = found.clip_time(song.peaks.back().time);
  match.put("overlap", 2 - 2 * std::max(std::min(last, frames) - std::max(first, 0.0), 0.0) / frames,
            first > -kNearAnEnd && last < frames + kNearAnEnd);
  // Phases tell nothing at another speed, which is never known to a part in ten thousand.
  std::vector<Coherence> coherence;
  if (!song.phases.empty() && !found.changed() && found.wow.depth == 0) {
    if (!phasors_) phasors_.emplace(sound_);
    coherence = coherence_of(channel_estimates_of(*phasors_, song, found));
    match.put("phases", 1);
  }
  evidence.tokens = tokens_of(sound_, analysis, song.peaks, found, coherence);
  return evidence;
}

}  // namespace earmark
