#include "match/explanation.h"

#include "search/matching_keys.h"

namespace earmark {
namespace {

void drop_repeats(Peaks& peaks) {
  std::ranges::sort(peaks, {}, [](const Peak& peak) { return std::pair(peak.time, peak.bin); });
  peaks.erase(std::unique(peaks.begin(), peaks.end()), peaks.end());
}

}  // namespace

Explanation explain(Index& index, std::span<const Spectrum> spectra, std::span<const ClipPair> pairs,
                    const std::optional<Alignment>& best) {
  Explanation explanation;
  for (const Spectrum& spectrum : spectra) explanation.levels.push_back(spectrum.level);
  for (const ClipPair& clip : pairs)
    explanation.peaks.insert(explanation.peaks.end(), {clip.pair.first, clip.pair.second});
  drop_repeats(explanation.peaks);
  if (!best) return explanation;

  const Peaks song = index.peaks(best->song);
  const auto frames = static_cast<Frames>(spectra.size());
  const int fan_out = index.settings().fan_out;
  for (const SharedKey& key : agreeing_keys(pairs, frames, song, fan_out, *best)) {
    const Pair& pair = pairs[key.clip_pair].pair;
    explanation.matching.insert(explanation.matching.end(), {pair.first, pair.second});
  }
  drop_repeats(explanation.matching);

  // The steps are placed so that the best offset lies in the middle of one.
  constexpr double kStep = Explanation::kStep;
  const double first = best->offset - kStep * (std::ceil(std::max(best->offset, 0.0) / kStep) + 0.5);
  explanation.first_offset = to_seconds(first);
  explanation.histogram.resize(static_cast<size_t>((song.back().time - first) / kStep) + 1);
  std::vector<uint32_t> last_counted(explanation.histogram.size(), UINT32_MAX);
  std::vector<SharedKey> keys = shared_keys(pairs, song, fan_out, *best);
  std::ranges::sort(keys, {}, &SharedKey::song_pair);
  for (const SharedKey& key : keys) {
    if (key.offset < first) continue;
    const auto step = static_cast<size_t>((key.offset - first) / kStep);
    if (std::exchange(last_counted[step], key.song_pair) != key.song_pair) ++explanation.histogram[step];
  }
  return explanation;
}

}  // namespace earmark
