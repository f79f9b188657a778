#include "core/search/triplet_probes.h"

#include <cmath>

#include "core/fingerprint/transform.h"
#include "core/salience/parameters.h"
#include "core/salience/tuning.h"

namespace earmark {
namespace {

/// The two steps that a measure may have had in the song, the likelier first.
struct Steps {
  Steps(float measure, float spread) {
    const float nearest = std::floor(measure + 0.5F);
    const float off = measure - nearest;
    // A cheap stand-in for the tail of a bell curve.
    const float nearness = std::max(1 - (0.5F - std::abs(off)) / (2.5F * spread), 0.0F);
    const float other = 0.5F * nearness * nearness;
    steps = {static_cast<int>(nearest), static_cast<int>(nearest) + (off < 0 ? -1 : 1)};
    chances = {1 - other, other};
  }

  std::array<int, 2> steps{};
  std::array<float, 2> chances{};
};

class Prober {
 public:
  explicit Prober(const TripletQuery& query)
      : corners_(query.corners),
        least_span_(static_cast<Frames>(kLeastSpan / query.reach.most)),
        most_span_(static_cast<Frames>(kMostSpan / query.reach.least)) {
    for (const Corner& corner : corners_) heights_.push_back(steps_above(corner.bin));
  }

  /// Adds the triplets of a corner with any two likelier ones.
  void add_those_of(uint16_t last) {
    near_.clear();
    for (uint16_t i = 0; i < last; ++i) {
      const float gap = std::abs(heights_[i] - heights_[last]);
      if (std::abs(corners_[i].time - corners_[last].time) <= most_span_ && gap > kLeastGapSteps - 1 &&
          gap < 2 * (kLeastGapSteps + kGapSteps))
        near_.push_back(i);
    }
    for (size_t second = 1; second < near_.size(); ++second) {
      for (size_t first = 0; first < second; ++first) add({near_[first], near_[second], last});
    }
  }

  std::vector<TripletProbe> probes;

 private:
  void add(std::array<uint16_t, 3> three) {
    const auto time_of = [&](size_t i) { return corners_[three[i]].time; };
    const auto [first, last] = std::minmax({time_of(0), time_of(1), time_of(2)});
    const Frames span = last - first;
    if (span < least_span_ || span > most_span_) return;
    std::ranges::sort(three, {}, [&](uint16_t corner) { return heights_[corner]; });
    const auto gap_above = [&](size_t i) {
      return Steps(heights_[three[i + 1]] - heights_[three[i]],
                   kGapSpread + kGapSpreadBins / corners_[three[i]].bin);
    };
    const Steps low = gap_above(0);
    const Steps high = gap_above(1);
    const Steps turn(turn_of({time_of(0), time_of(1), time_of(2)}) + kTurnSteps,
                     kTurnSpreadFrames / static_cast<float>(span));
    const float beyond =
        std::max({static_cast<float>(span) / kLikeliestSpan, kLeastSpan / static_cast<float>(span), 1.0F});
    const float prior = corners_[three[0]].prior + corners_[three[1]].prior + corners_[three[2]].prior -
                        kSpanPenalty * quick_log(beyond);
    for (unsigned choice = 0; choice < 8; ++choice) {
      const unsigned a = choice & 1U;
      const unsigned b = choice >> 1U & 1U;
      const unsigned c = choice >> 2U;
      const float chance = low.chances[a] * high.chances[b] * turn.chances[c];
      if (chance < kLeastShapeChance || !is_gap(low.steps[a]) || !is_gap(high.steps[b])) continue;
      probes.push_back({make_shape(low.steps[a], high.steps[b], turn.steps[c]), prior + quick_log(chance),
                        three, static_cast<int16_t>(first), static_cast<int16_t>(span)});
    }
  }

  std::span<const Corner> corners_;
  Frames least_span_;
  Frames most_span_;
  std::vector<float> heights_;
  std::vector<uint16_t> near_;
};

}  // namespace

std::vector<Corner> corners_of(std::span<const LikelyPeak> likely_peaks, std::span<const Peak> own_peaks,
                               int density, const Sound& sound) {
  std::vector<Corner> corners;
  for (const LikelyPeak& likely : likely_peaks) {
    const Peak& peak = likely.point.peak;
    if (peak.bin < kLowestCornerBin) continue;
    float weight = likely.strong + kAnyGradeShare * likely.chance;
    for (const Peak& own : between(own_peaks, peak.time - kPeakFrames, peak.time + kPeakFrames + 1)) {
      const size_t grade = triplet_grade(own, density);
      if (std::abs(own.bin - peak.bin) <= kPeakBins && grade < kOwnPeakWeights.size())
        weight += kOwnPeakWeights[grade];
    }
    corners.push_back({peak.time, static_cast<float>(peak.bin) + bin_offset_of(peak, sound),
                       std::log(weight) + kCornerHeightBonus * height_of(peak.bin)});
  }
  std::ranges::stable_sort(corners, std::greater(), &Corner::prior);
  corners.resize(std::min(corners.size(), kMostCorners));
  return corners;
}

std::vector<TripletProbe> triplet_probes(const TripletQuery& query, size_t count) {
  Prober prober(query);
  for (size_t last = 2; last < query.corners.size() && prober.probes.size() < count; ++last)
    prober.add_those_of(static_cast<uint16_t>(last));
  return std::move(prober.probes);
}

}  // namespace earmark
