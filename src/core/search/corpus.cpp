#include "core/search/corpus.h"

namespace earmark {

Excerpt excerpt_around(const Alignment& alignment, Frames frames, Frames reach) {
  const Frames room = static_cast<Frames>(reach * alignment.tempo) + kMostDelta + frames / 3;
  return {alignment.song, static_cast<Frames>(alignment.offset) - room,
          static_cast<Frames>(alignment.song_time(frames)) + room};
}

std::vector<Fit> Corpus::fits(std::span<const SalienceFrame> /*salience*/, const SalienceMap& map,
                              std::span<const Alignment> guesses) {
  return fits_by(map.frames(), guesses,
                 [&](const Alignment& guess, const Peaks& peaks) { return verify_guess(map, peaks, guess); });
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
