#include "library/compare/sketch.h"

#include "core/fingerprint/keys.h"
#include "core/hashing/hash_functions.h"

namespace earmark {
namespace {

constexpr int kMarkedRanks = 2;
/// Encodings swap some peaks for others, so a mark may skip over a few.
constexpr size_t kPartners = 3;
constexpr Frames kMarkStep = 6;

constexpr Frames kSketchedFrames = to_frames(300);

/// Two marks that only the very same peaks have. A song too sparse for any triple still finds its copies.
std::array<Mark, 2> marks_of_the_whole(std::span<const Peak> peaks) {
  uint64_t hash = 0;
  for (const Peak& peak : peaks)
    hash = hashing::scramble(hash + static_cast<uint64_t>(peak.time) * kBins + peak.bin);
  return {{{hash, 0}, {~hash, 0}}};
}

}  // namespace

std::vector<Mark> sketch_of(std::span<const Peak> peaks) {
  if (peaks.empty()) return {};
  const size_t wanted = kSketchMarks * static_cast<size_t>(peaks.back().time / kSketchedFrames + 1);
  Peaks strong;
  std::ranges::copy_if(peaks, std::back_inserter(strong),
                       [](const Peak& peak) { return peak.rank < kMarkedRanks; });
  std::vector<Mark> marks;
  uint64_t highest = UINT64_MAX;
  const auto keep_lowest = [&] {
    std::ranges::sort(marks, {}, [](const Mark& mark) { return std::pair(mark.hash, mark.time); });
    const auto same = [](const Mark& one, const Mark& other) { return one.hash == other.hash; };
    marks.erase(std::unique(marks.begin(), marks.end(), same), marks.end());
    if (marks.size() < wanted) return;
    marks.resize(wanted);
    highest = marks.back().hash;
  };
  for (auto first = strong.begin(); first != strong.end(); ++first) {
    std::array<uint64_t, kPartners> partners{};
    size_t count = 0;
    for (auto next = first + 1; next != strong.end() && count < kPartners; ++next) {
      const Frames delta = next->time - first->time;
      if (delta > 2 * kMostDelta) break;
      if (delta >= kLeastDelta)
        partners[count++] = uint64_t{next->bin} << 8U | static_cast<uint64_t>(delta / kMarkStep);
    }
    for (size_t j = 1; j < count; ++j) {
      for (size_t i = 0; i < j; ++i) {
        const auto [low, high] = std::minmax(partners[i], partners[j]);
        const uint64_t hash = hashing::scramble(uint64_t{first->bin} << 40U | low << 20U | high);
        if (hash < highest) marks.push_back({hash, first->time});
      }
    }
    if (marks.size() >= 2 * wanted) keep_lowest();
  }
  keep_lowest();
  std::ranges::copy(marks_of_the_whole(peaks), std::back_inserter(marks));
  return marks;
}

}  // namespace earmark
