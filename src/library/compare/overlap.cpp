#include "library/compare/overlap.h"

#include "core/fingerprint/likeness.h"

namespace earmark {
namespace {

constexpr double kLeastShareOfShorter = 0.7;
/// Encodings part ways where there is next to no sound, as at the end of a fade.
constexpr double kMostDifferingBlocks = 0.1;
/// More in a row, with the same sound after them, are a voice or a solo that only one of the two has.
constexpr int kMostDifferingInARow = 2;

Frames length_of(std::span<const Peak> peaks) { return peaks.back().time - peaks.front().time + 1; }

bool agree(std::span<const Peak> one, std::span<const Peak> other, Frames lag, Frames begin, Frames end) {
  const Frames blocks = (end - begin) / kLikenessBlock + 1;
  int agreeing = 0;
  int differing = 0;
  int in_a_row = 0;
  for (Frames time = begin; time < end; time += kLikenessBlock) {
    const std::optional<double> share = likeness(one, other, time, lag);
    if (!share) continue;
    if (*share < kSameSoundShare) {
      if (++differing > kMostDifferingBlocks * blocks) return false;
      ++in_a_row;
    } else {
      if (agreeing++ > 0 && in_a_row > kMostDifferingInARow) return false;
      in_a_row = 0;
    }
  }
  return agreeing > 0;
}

}  // namespace

std::optional<Overlap> overlap_of(std::span<const Peak> one, std::span<const Peak> other, Frames lag) {
  if (one.empty() || other.empty()) return std::nullopt;
  const Frames begin = std::max(one.front().time, other.front().time - lag);
  const Frames end = std::min(one.back().time, other.back().time - lag) + 1;
  const auto [shorter, longer] = std::minmax({length_of(one), length_of(other)});
  if (end - begin < kLeastShareOfShorter * shorter) return std::nullopt;
  if (!std::ranges::equal(one, other) &&
      !agree(between(one, begin, end), between(other, begin + lag, end + lag), lag, begin, end))
    return std::nullopt;
  const bool first_is_longer = length_of(one) == longer;
  const Frames shift = first_is_longer ? 0 : lag;
  return Overlap{first_is_longer, begin + shift, end + shift, static_cast<double>(end - begin) / longer};
}

std::optional<Overlap> spliced_overlap_of(std::span<const Peak> one, std::span<const Peak> other,
                                          std::vector<Frames> lags) {
  if (one.empty() || other.empty()) return std::nullopt;
  const bool first_is_longer = length_of(one) > length_of(other);
  const std::span<const Peak> shorter = first_is_longer ? other : one;
  const std::span<const Peak> longer = first_is_longer ? one : other;
  for (Frames& lag : lags) lag = first_is_longer ? -lag : lag;
  std::ranges::sort(lags);
  // Makes the same cuts in the longer.
  Peaks spliced;
  Overlap found{first_is_longer, INT32_MAX};
  auto lag = lags.begin();
  for (Frames time = shorter.front().time; time <= shorter.back().time; time += kLikenessBlock) {
    const auto fitting =
        std::find_if(lag, lags.end(), [&](Frames each) { return !differ_at(shorter, longer, time, each); });
    if (fitting != lags.end()) lag = fitting;
    const Frames end = std::min(time + kLikenessBlock, shorter.back().time + 1);
    for (const Peak& peak : between(longer, time + *lag, end + *lag))
      spliced.push_back({peak.time - *lag, peak.bin, peak.rank});
    found.begin = std::min(found.begin, time + *lag);
    found.end = end + *lag;
  }
  if (!agree(shorter, spliced, 0, shorter.front().time, shorter.back().time + 1)) return std::nullopt;
  found.share = static_cast<double>(spliced.size()) / static_cast<double>(longer.size());
  return found;
}

}  // namespace earmark
