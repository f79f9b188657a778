#include "core/search/offset_search.h"

#include "core/base/simd.h"

namespace earmark {
namespace {

/// So many values of the map add up within 16 bits.
constexpr size_t kBatch = 256;
/// Rows are added in whole vectors, which end in the map's margin.
constexpr size_t kLanes = 32;
static_assert(kLanes <= SalienceMap::kMargin);

/// For each n: the map summed at the peaks, if the last of them falls on the clip's frame n.
std::vector<int32_t> sums_at(const SalienceMap& map, std::span<const Peak> peaks) {
  const size_t width = (static_cast<size_t>(map.frames()) + kLanes - 1) / kLanes * kLanes;
  std::vector<int32_t> sums(static_cast<size_t>(peaks.back().time - peaks.front().time) + width);
  std::vector<int16_t> part;
  for (size_t first = 0; first < peaks.size(); first += kBatch) {
    const std::span<const Peak> batch = peaks.subspan(first, std::min(kBatch, peaks.size() - first));
    part.assign(static_cast<size_t>(batch.back().time - batch.front().time) + width, 0);
    vectorised([&] {
      for (const Peak& peak : batch) {
        const int8_t* __restrict const row = map.at({0, peak.bin, peak.rank});
        int16_t* __restrict const into = part.data() + (batch.back().time - peak.time);
        for (size_t lanes = 0; lanes < width; lanes += kLanes) {
#pragma GCC unroll 1
          for (size_t i = 0; i < kLanes; ++i)
            into[lanes + i] = static_cast<int16_t>(into[lanes + i] + row[lanes + i]);
        }
      }
      int32_t* const into = sums.data() + (peaks.back().time - batch.back().time);
      for (size_t i = 0; i < part.size(); ++i) into[i] += part[i];
    });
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
