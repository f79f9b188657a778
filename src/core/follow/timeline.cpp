#include "core/follow/timeline.h"

#include <array>
#include <utility>

#include "core/follow/parameters.h"

namespace earmark {
namespace {

constexpr std::array kSoundKinds{Passage::Kind::music, Passage::Kind::talk, Passage::Kind::silence};
using KindCosts = std::array<float, kSoundKinds.size()>;

KindCosts costs_of(const Moment& moment) {
  if (moment.silent) return {kSilenceCost, kSilenceCost, 0};
  const float music = std::clamp(moment.music, -kSurestMoment, kSurestMoment);
  return {std::max(-music, 0.0F), std::max(music, 0.0F), 2 * kSilenceCost};
}

/// The cheapest kind for each, by Viterbi's method, where `before` is that of the sound before them. If
/// `closed`, a play or the end follows them.
std::vector<Passage::Kind> kinds_of(std::span<const Moment> moments, Passage::Kind before, bool closed) {
  const auto cheapest = [](const KindCosts& costs) {
    return static_cast<size_t>(std::ranges::min_element(costs) - costs.begin());
  };
  std::vector<KindCosts> sums(1);
  for (size_t kind = 0; kind < kSoundKinds.size(); ++kind)
    sums[0][kind] = kSoundKinds[kind] == before ? 0 : kChangeCost;
  for (size_t i = 0; i < moments.size(); ++i) {
    const bool at_a_play =
        (before == Passage::Kind::play && i < kEdgeMoments) || (closed && i + kEdgeMoments >= moments.size());
    KindCosts costs = costs_of(moments[i]);
    for (float& cost : costs) cost *= at_a_play ? kEdgeMomentWeight : 1;
    const float least = std::ranges::min(sums.back());
    for (size_t kind = 0; kind < costs.size(); ++kind)
      costs[kind] += std::min(sums.back()[kind] - least, kChangeCost);
    sums.push_back(costs);
  }
  std::vector<Passage::Kind> kinds(moments.size());
  for (size_t i = moments.size(), kind = cheapest(sums.back()); i > 0; --i) {
    if (sums[i][kind] > std::ranges::min(sums[i]) + kChangeCost) kind = cheapest(sums[i]);
    kinds[i - 1] = kSoundKinds[kind];
  }
  return kinds;
}

}  // namespace

void Timeline::settle(double time, bool last) {
  std::ranges::stable_sort(plays_, {}, &Play::start);
  const auto later = last ? plays_.end() : std::ranges::lower_bound(plays_, time, {}, &Play::start);
  for (Play& play : std::span(plays_.begin(), later)) {
    fill(play.start, true);
    if (const double early = play.start - covered_; early > 0) {  // no passage was there to take it
      play.start -= early;
      play.match.offset -= early * play.match.tempo;
    }
    append({Passage::Kind::play, play.start, play.end, play});
  }
  plays_.erase(plays_.begin(), later);
  fill(time, last);
  if (last || (kind_ != Passage::Kind::play && !held_.empty() && covered_ - held_.front().start >= longest_))
    flush();
}

/// Covers the time up to `end`. Unless that is `closed`, the last of it waits for what follows.
void Timeline::fill(double end, bool closed) {
  constexpr double kMomentSeconds = to_seconds(kMomentFrames);
  while (!moments_.empty() && moments_.front().start + kMomentSeconds / 2 < covered_) moments_.pop_front();
  const double until = closed ? end : end - kHindsight;
  if (until <= covered_) return;
  if (until - covered_ < kShortestPassage) {
    if (!closed) return;
    if (!held_.empty()) held_.front().end = covered_ = end;
    if (!held_.empty() || !plays_.empty()) return;
  }
  const std::vector<Moment> moments(moments_.begin(),
                                    std::ranges::lower_bound(moments_, end, {}, &Moment::start));
  const std::vector<Passage::Kind> kinds = kinds_of(moments, kind_, closed);
  for (size_t i = 0; i < moments.size() && covered_ < until; ++i) {
    const double next = i + 1 < moments.size() ? moments[i + 1].start : end;
    if (next > covered_) append({kinds[i], covered_, next});
  }
}

void Timeline::append(Passage passage) {
  if (passage.end <= covered_) return held_.push_back(std::move(passage));
  covered_ = passage.end;
  if (std::exchange(kind_, passage.kind) == passage.kind && !passage.play && !held_.empty()) {
    held_.front().end = passage.end;
    return;
  }
  flush();
  held_.push_back(std::move(passage));
}

void Timeline::flush() {
  for (Passage& passage : std::exchange(held_, {})) {
    if (passage.play) passage.play->end = passage.end;
    report_(passage);
  }
}

}  // namespace earmark
