#include "core/match/explanation.h"

#include <utility>

#include "core/search/matching_keys.h"

namespace earmark {
namespace {

std::vector<Explanation::Point> points_of(Peaks peaks, double start) {
  std::ranges::sort(peaks, {}, [](const Peak& peak) { return std::pair(peak.time, peak.bin); });
  peaks.erase(std::unique(peaks.begin(), peaks.end()), peaks.end());
  std::vector<Explanation::Point> points;
  for (const Peak& peak : peaks)
    points.push_back({to_seconds(start + peak.time + 0.5), (peak.bin + 0.5) * kHertzPerBin});
  return points;
}

}  // namespace

Explanation explain(Corpus& corpus, double start, std::span<const Spectrum> spectra,
                    std::span<const ClipLandmark> landmarks, const std::optional<Alignment>& best) {
  constexpr double kStep = 2 * kCellFrames;
  const auto frames = static_cast<Frames>(spectra.size());
  Explanation explanation;
  explanation.start = to_seconds(start);
  explanation.end = to_seconds(start + frames);
  explanation.top_hertz = kSampleRate / 2.0;
  explanation.offset_step = to_seconds(kStep);
  for (const Spectrum& spectrum : spectra)
    explanation.levels.emplace_back(spectrum.level.begin(), spectrum.level.end());
  Peaks peaks;
  for (const ClipLandmark& clip : landmarks)
    peaks.insert(peaks.end(), {clip.landmark.first, clip.landmark.second});
  explanation.peaks = points_of(std::exchange(peaks, {}), start);
  const Peaks song = best ? corpus.peaks({best->song}) : Peaks();
  if (song.empty()) return explanation;

  const int fan_out = corpus.settings().fan_out;
  for (const SharedKey& key : agreeing_keys(landmarks, frames, song, fan_out, *best)) {
    const Landmark& landmark = landmarks[key.clip_landmark].landmark;
    peaks.insert(peaks.end(), {landmark.first, landmark.second});
  }
  explanation.matching = points_of(peaks, start);

  // The steps are placed so that the best offset lies in the middle of one.
  const double first = best->offset - kStep * (std::ceil(std::max(best->offset, 0.0) / kStep) + 0.5);
  explanation.first_offset = to_seconds(first);
  explanation.histogram.resize(static_cast<size_t>((song.back().time - first) / kStep) + 1);
  std::vector<uint32_t> last_counted(explanation.histogram.size(), UINT32_MAX);
  std::vector<SharedKey> keys = shared_keys(landmarks, song, fan_out, *best);
  std::ranges::sort(keys, {}, &SharedKey::song_landmark);
  for (const SharedKey& key : keys) {
    if (key.offset < first) continue;
    const auto step = static_cast<size_t>((key.offset - first) / kStep);
    if (std::exchange(last_counted[step], key.song_landmark) != key.song_landmark)
      ++explanation.histogram[step];
  }
  return explanation;
}

}  // namespace earmark
