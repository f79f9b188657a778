#include "core/search/corpus.h"

namespace earmark {

Excerpt excerpt_around(const Alignment& alignment, Frames frames, Frames reach) {
  const Frames room = static_cast<Frames>(reach * alignment.tempo) + kMostDelta + frames / 3;
  return {alignment.song, static_cast<Frames>(alignment.offset) - room,
          static_cast<Frames>(alignment.song_time(frames)) + room};
}

std::vector<Fingerprint> Corpus::fingerprints(std::span<const Excerpt> excerpts) {
  std::vector<Fingerprint> prints(excerpts.size());
  each(excerpts, [&](size_t i, const Peaks& peaks) { prints[i].peaks = peaks; });
  return prints;
}

std::vector<Fit> Corpus::fits(std::span<const Odds> /*salience*/, const Surface& surface,
                              std::span<const Alignment> guesses) {
  return fits_by(surface.frames(), guesses, [&](const Alignment& guess, const Peaks& peaks) {
    return verify_guess(surface, peaks, guess);
  });
}

std::vector<Fit> Corpus::fits_by(Frames frames, std::span<const Alignment> guesses, const Measure& measure) {
  std::vector<Excerpt> wanted;
  wanted.reserve(guesses.size());
  for (const Alignment& guess : guesses) wanted.push_back(excerpt_around(guess, frames));
  std::vector<Fit> all(guesses.size());
  each(wanted, [&](size_t i, const Peaks& peaks) { all[i] = measure(guesses[i], peaks); });
  return all;
}

}  // namespace earmark
