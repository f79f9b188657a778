#include "core/search/offset_search.h"

#include "core/base/simd.h"
#include "core/vector/kernels.h"

namespace earmark {
namespace {

/// So many values of the map add up within 16 bits.
constexpr size_t kBatch = 256;
constexpr Frames kWidth = Kernels::kRowWidth;
static_assert(kWidth <= SalienceMap::kMargin);

/// For each n: the map summed at the peaks, if the last of them falls on the clip's frame n.
std::vector<int32_t> sums_at(const SalienceMap& map, std::span<const Peak> peaks) {
  const Frames last = peaks.back().time;
  std::vector<int32_t> places(peaks.size());
  vectorised([&] {
    std::ranges::transform(peaks, places.begin(), [&](const Peak& peak) {
      return map.place_of({0, peak.bin, peak.rank}) + peak.time - last;
    });
  });
  const Frames count = (last - peaks.front().time + map.frames() + kWidth - 1) / kWidth * kWidth;
  std::vector<int32_t> sums(static_cast<size_t>(count));
  for (Frames n = 0; n < count; n += kWidth) {
    const auto begin = static_cast<size_t>(count_before(peaks, last - n - kWidth + 1));
    const auto end = static_cast<size_t>(count_before(peaks, last - n + map.frames()));
    for (size_t first = begin; first < end; first += kBatch) {
      std::array<int16_t, kWidth> part{};
      kernels().add_rows(map.values() + n, std::span(places).subspan(first, std::min(kBatch, end - first)),
                         part.data());
      for (size_t i = 0; i < part.size(); ++i) sums[static_cast<size_t>(n) + i] += part[i];
    }
  }
  return sums;
}

}  // namespace

OffsetSearch::OffsetSearch(const SalienceMap& map, std::span<const Peak> song, const Alignment& alignment) {
  if (song.empty()) return;
  Peaks peaks;
  peaks.reserve(song.size());
  const auto frame_of = [&](const Peak& peak) { return static_cast<Frames>(alignment.clip_time(peak.time)); };
  alignment.project(song, frame_of(song.front()) - 2, frame_of(song.back()) + 3,
                    [&](const Peak& peak) { peaks.push_back(peak); });
  if (peaks.empty()) return;
  last_ = peaks.back().time;
  sums_ = sums_at(map, peaks);
}

Fit best_offset(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess) {
  return verify_guess(map, song, guess.advanced(OffsetSearch(map, song, guess).best_shift()));
}

}  // namespace earmark
