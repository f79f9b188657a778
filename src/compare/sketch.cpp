#include "compare/sketch.h"

#include "fingerprint/keys.h"
#include "hashing/hash_functions.h"

namespace earmark {
namespace {

constexpr int kMarkedRanks = 2;
/// Encodings swap some peaks for others, so a mark may skip over a few.
constexpr size_t kPartners = 3;
constexpr Frames kMarkStep = 6;

constexpr double kLeastShareOfShorter = 0.7;
constexpr double kLeastShareOfLonger = 0.25;
constexpr Frames kBlock = to_frames(3);
constexpr double kLeastSharedPeaks = 0.5;
constexpr double kLeastAgreeingBlocks = 0.85;

}  // namespace

std::vector<Mark> sketch_of(std::span<const Peak> peaks) {
  Peaks strong;
  std::ranges::copy_if(peaks, std::back_inserter(strong),
                       [](const Peak& peak) { return peak.rank < kMarkedRanks; });
  std::vector<Mark> marks;
  uint64_t highest = UINT64_MAX;
  const auto keep_lowest = [&] {
    std::ranges::sort(marks, {}, [](const Mark& mark) { return std::pair(mark.hash, mark.time); });
    const auto same = [](const Mark& one, const Mark& other) { return one.hash == other.hash; };
    marks.erase(std::unique(marks.begin(), marks.end(), same), marks.end());
    if (marks.size() < kSketchMarks) return;
    marks.resize(kSketchMarks);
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
    if (marks.size() >= 2 * kSketchMarks) keep_lowest();
  }
  keep_lowest();
  return marks;
}

bool are_duplicates(std::span<const Peak> one, std::span<const Peak> other, Frames lag) {
  if (one.empty() || other.empty()) return false;
  const Frames begin = std::max(one.front().time, other.front().time - lag);
  const Frames end = std::min(one.back().time, other.back().time - lag);
  const auto [shorter, longer] =
      std::minmax({one.back().time - one.front().time, other.back().time - other.front().time});
  if (end - begin < std::max(kLeastShareOfShorter * shorter, kLeastShareOfLonger * longer)) return false;
  const Frames most_blocks = (end - begin) / kBlock + 1;
  const double most_disagreeing = (1 - kLeastAgreeingBlocks) * most_blocks;
  int blocks = 0;
  int agreeing = 0;
  for (Frames at = begin; at < end && blocks - agreeing <= most_disagreeing; at += kBlock) {
    const auto block = between(one, at, std::min(at + kBlock, end));
    if (block.empty()) continue;
    ++blocks;
    agreeing += shared_peaks(block, other, lag) >= kLeastSharedPeaks ? 1 : 0;
  }
  return blocks > 0 && agreeing >= kLeastAgreeingBlocks * blocks;
}

}  // namespace earmark
