#include "core/search/verify.h"

#include "core/base/simd.h"
#include "core/search/scalings.h"
#include "core/vector/kernels.h"

namespace earmark {
namespace {

/// A fit may move this far either way, and a change of tempo may move the clip's ends as far again.
constexpr int kReach = kVerifiedFrames;
constexpr Frames kChunk = 64;
static_assert(3 * kReach <= SalienceMap::kMargin && 4 * kReach == int{Kernels::kRowWidth});

constexpr float kGrazingZ = -1000;

/// The map summed at a song's peaks, for each chunk of the clip and each shift in time. A straight line
/// through it is an offset and a tempo, so one pass over the peaks serves them all.
class Lattice {
 public:
  struct Line {
    int sum = INT32_MIN;
    int shift = 0;
  };

  Lattice(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess)
      : frames_(map.frames()), chunks_(static_cast<size_t>((frames_ + kChunk - 1) / kChunk)) {
    thread_local std::vector<int32_t> starts;
    starts.resize(std::max(starts.size(), song.size()));
    std::vector<size_t> counts(chunks_.size());
    vectorised([&] {
      int32_t* next = starts.data();
      float variance = kLeastFitVariance;
      guess.project(song, -kReach, frames_ + kReach, [&](const Peak& peak) {
        *next = map.place_of(peak) - 2 * kReach;
        // Asking for all the rows first lets their waits for memory overlap.
        __builtin_prefetch(map.values() + *next);
        __builtin_prefetch(map.values() + *next++ + Kernels::kRowWidth - 1);
        ++counts[static_cast<size_t>(std::clamp(peak.time, 0, frames_ - 1) / kChunk)];
        if (peak.time >= 0 && peak.time < frames_) variance += map.variance(peak);
      });
      variance_ = variance;
    });
    for (size_t i = 0, first = 0; i < chunks_.size(); first += counts[i++])
      kernels().add_rows(map.values(), std::span(starts).subspan(first, counts[i]), chunks_[i].data());

    if (song.empty()) return;
    const double first = guess.clip_time(song.front().time);
    const double last = guess.clip_time(song.back().time);
    const double overlap = std::min<double>(last, frames_) - std::max(first, 0.0);
    grazes_ = overlap < std::min(kLeastOverlap, kLeastOverlapShare * std::min<double>(last - first, frames_));
  }

  /// The best line that moves `slope` frames for each frame after `pivot`.
  [[nodiscard]] Line best(double slope, double pivot) const {
    std::array<int, size_t{2} * kReach> sums{};
    vectorised([&] {
      for (size_t i = 0; i < chunks_.size(); ++i) {
        const int first = std::clamp(
            static_cast<int>(std::floor(slope * (middle_of(i) - pivot) + kReach + 0.5)), 0, 2 * kReach);
#pragma GCC unroll 1
        for (size_t shift = 0; shift < sums.size(); ++shift) sums[shift] += chunks_[i][first + shift];
      }
    });
    const auto* const most = std::ranges::max_element(sums);
    return {*most, static_cast<int>(most - sums.data()) - kReach};
  }

  /// The fit of the guess, once moved along a level line.
  [[nodiscard]] Fit fit(const Alignment& guess, Line line) const {
    double weights = 0;
    double moment = 0;
    for (size_t i = 0; i < chunks_.size(); ++i) {
      const double weight = std::pow(std::max<double>(chunks_[i][2 * kReach + line.shift], 1), 3);
      weights += weight;
      moment += weight * middle_of(i);
    }
    Alignment moved = guess;
    moved.offset = guess.song_time(-line.shift);
    if (grazes_) return {moved, kGrazingZ, frames_ / 2.0};
    return {moved, static_cast<float>(line.sum) / kStepsANat / std::sqrt(variance_), moment / weights};
  }

 private:
  [[nodiscard]] double middle_of(size_t chunk) const {
    const auto begin = static_cast<Frames>(chunk) * kChunk;
    return (begin + std::min(begin + kChunk, frames_)) / 2.0;
  }

  Frames frames_;
  std::vector<std::array<int16_t, Kernels::kRowWidth>> chunks_;
  float variance_ = 0;
  bool grazes_ = false;
};

double longest_arm(const SalienceMap& map, double pivot) { return std::max(pivot, map.frames() - pivot); }

}  // namespace

float Fit::penalised_z() const {
  const double change = std::max(std::abs(alignment.tempo - 1), std::abs(alignment.pitch - 1));
  const float freedoms = (alignment.changed() ? 1.0F : 0) + (change > kNearChange ? kWideFreedom : 0) +
                         (alignment.stretched() && alignment.pitch != 1 ? kSecondFactorFreedom : 0) +
                         (alignment.wow.depth != 0 ? kWowFreedom : 0);
  return z - freedoms * (kFreedomPenalty + kRelativeFreedomPenalty * std::abs(z));
}

Fit verify(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess) {
  const Lattice lattice(map, song, guess);
  return lattice.fit(guess, lattice.best(0, 0));
}

double tempo_slack(const SalienceMap& map, double pivot) {
  return std::min(kReach / longest_arm(map, pivot), kMostTempoSlack);
}

Fit verify_near(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess, double pivot) {
  constexpr double kStepFrames = 1.5;  // at the clip's far end
  const Lattice lattice(map, song, guess);
  const double step = kStepFrames / longest_arm(map, pivot);
  const auto steps = static_cast<int>(tempo_slack(map, pivot) / step);
  Lattice::Line best = lattice.best(0, pivot);
  double best_slope = 0;
  for (int i = -steps; i <= steps; ++i) {
    const Lattice::Line line = lattice.best(i * step, pivot);
    if (line.sum > best.sum) {
      best = line;
      best_slope = i * step;
    }
  }
  if (best_slope == 0) return lattice.fit(guess, best);
  return verify(map, song,
                guess.advanced(-best.shift).rescaled(guess.tempo / (1 + best_slope), guess.pitch, pivot));
}

Fit verify_guess(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess) {
  return guess.stretched() ? verify_near(map, song, guess, map.frames() / 2.0) : verify(map, song, guess);
}

}  // namespace earmark
