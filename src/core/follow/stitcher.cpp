#include "core/follow/stitcher.h"

#include "core/follow/parameters.h"
#include "core/match/matches.h"

namespace earmark {
namespace {

std::vector<Match> versions_in(const Play& play) {
  std::vector<Match> all{play.match};
  all.front().also.clear();
  all.insert(all.end(), play.match.also.begin(), play.match.also.end());
  return all;
}

/// The versions of `earlier` that `later` may be too.
std::vector<Match> common_versions(const Play& earlier, const Play& later) {
  const std::vector<Match> others = versions_in(later);
  std::vector<Match> common = versions_in(earlier);
  std::erase_if(common, [&](const Match& match) {
    return std::ranges::none_of(others, [&](const Match& other) { return other.song.id == match.song.id; });
  });
  return common;
}

double length_of(const Play& play) { return play.end - play.start; }

/// The seconds that two parts of one play share, or less their gap. Minus infinity if they are two plays.
double affinity(const Play& earlier, const Play& later) {
  constexpr double kSureOverlap = 2;
  constexpr double kClockDrift = 0.002;
  if (common_versions(earlier, later).empty()) return -INFINITY;
  const double shared = std::min(earlier.end, later.end) - std::max(earlier.start, later.start);
  // They need not agree on the offset, since a song may repeat itself.
  if (shared > std::min({kSureOverlap, length_of(earlier) / 2, length_of(later) / 2})) return shared;
  const double elapsed = later.start - earlier.start;
  const double off = earlier.match.offset + elapsed * earlier.match.tempo - later.match.offset;
  const bool on_line = std::abs(off) < to_seconds(kSameLine) + kClockDrift * elapsed;
  return on_line && -shared < to_seconds(kLongestGap) ? shared : -INFINITY;
}

void extend(Play& earlier, const Play& later) {
  const Match longer = (length_of(earlier) > length_of(later) ? earlier : later).match;
  std::vector<Match> common = common_versions(earlier, later);
  for (Match& match : common) {
    match.confidence = std::max(match.confidence, later.match.confidence);
    match.score = std::max(match.score, later.match.score);
    match.tempo = longer.tempo;
    match.pitch = longer.pitch;
    match.partial |= later.match.partial;
  }
  earlier.match = first_of(common);
  earlier.end = std::max(earlier.end, later.end);
}

}  // namespace

void Stitcher::add(std::vector<Play> plays, double start, double next) {
  // What a chunk barely sees at its edge is left to the chunk that sees more. Near the middle of the overlap
  // a play is both's, so that it is not lost if they put its start a little apart.
  constexpr double kEdge = kOverlap / 4.0;
  const auto earlier = static_cast<ptrdiff_t>(held_.size());
  for (Play& play : plays) {
    const bool left_to_the_last = start > 0 && play.start < kEdge && play.end < kOverlap - kEdge;
    play.start += start;
    play.end += start;
    if (left_to_the_last || play.start > next + 2 * kEdge) continue;
    const auto to_it = [&](const Play& other) { return affinity(other, play); };
    const auto nearest = std::ranges::max_element(held_.begin(), held_.begin() + earlier, {}, to_it);
    if (earlier > 0 && std::isfinite(to_it(*nearest))) {
      extend(*nearest, play);
    } else {
      held_.push_back(std::move(play));
    }
  }
  std::ranges::stable_sort(held_, {}, &Play::end);
  const auto open = std::ranges::lower_bound(held_, next - to_seconds(kLongestGap), {}, &Play::end);
  for (Play& play : std::span(held_.begin(), open)) {
    play.number = ++reported_;
    report_(play);
  }
  held_.erase(held_.begin(), open);
}

}  // namespace earmark
