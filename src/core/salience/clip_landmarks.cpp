#include "core/salience/clip_landmarks.h"

#include <cmath>
#include <numeric>

#include "core/base/simd.h"

namespace earmark {
namespace {

/// Landmarks are ranked in small steps of prior, from the highest. What is no landmark comes past the last.
constexpr int kPriorSteps = 2048;

/// The step of each point's landmark with each later one that is near enough in time, in that order.
class LandmarkSteps {
 public:
  explicit LandmarkSteps(std::span<const SalientPoint> points) : points_(points) {
    std::vector<Frames> times;
    std::vector<int> bins;
    std::vector<float> priors;
    size_t total = 0;
    for (size_t first = 0, end = 0; first < points.size(); ++first) {
      times.push_back(points[first].peak.time);
      bins.push_back(points[first].peak.bin);
      priors.push_back(points[first].prior);
      while (end < points.size() && points[end].peak.time - times.back() <= kMostDelta) ++end;
      ends_.push_back(end);
      total += end - first - 1;
    }
    steps_.resize(total);
    vectorised([&] {
      constexpr float kHighest = 16;
      constexpr float kStepsAUnit = 64;
      uint16_t* out = steps_.data();
      for (size_t first = 0; first < points.size(); ++first) {
        for (size_t second = first + 1, end = ends_[first]; second < end; ++second) {
          const int gap = std::abs(bins[second] - bins[first]);
          const float below = (kHighest - prior_of(priors[first], priors[second], gap)) * kStepsAUnit;
          const int step = std::min(std::max(static_cast<int>(below), 0), kPriorSteps - 1);
          *out++ = static_cast<uint16_t>(can_pair(gap, times[second] - times[first]) ? step : kPriorSteps);
        }
      }
    });
  }

  /// The `count` likeliest, in order to within a step.
  [[nodiscard]] std::vector<ClipLandmark> best(size_t count) const {
    std::array<uint32_t, kPriorSteps + 1> places{};
    for (const uint16_t step : steps_) ++places[step];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
    std::vector<ClipLandmark> landmarks(std::min<size_t>(count, places.back()));
    const ptrdiff_t unwanted = std::ranges::lower_bound(places, landmarks.size()) - places.begin();
    const uint16_t* step = steps_.data();
    for (size_t first = 0; first < points_.size(); ++first) {
      for (size_t second = first + 1; second < ends_[first]; ++second, ++step) {
        if (*step >= unwanted || places[*step] == landmarks.size()) continue;
        const SalientPoint& one = points_[first];
        const SalientPoint& other = points_[second];
        landmarks[places[*step]++] = {
            {one.peak, other.peak},
            prior_of(one.prior, other.prior, std::abs(other.peak.bin - one.peak.bin))};
      }
    }
    return landmarks;
  }

 private:
  static float prior_of(float one, float other, int gap) {
    return one + other - kBinGapPenalty / kMostBinGap * static_cast<float>(gap);
  }

  std::span<const SalientPoint> points_;
  std::vector<size_t> ends_;  ///< of each one's partners
  std::vector<uint16_t> steps_;
};

}  // namespace

std::vector<ClipLandmark> sparse_landmarks(std::span<const Peak> peaks, int fan_out) {
  std::vector<ClipLandmark> landmarks;
  for (const Landmark& landmark : landmarks_of(peaks, fan_out)) {
    landmarks.push_back(
        {landmark, kSurePrior - static_cast<float>(landmark.first.rank + landmark.second.rank) / 2});
  }
  std::ranges::stable_sort(landmarks, std::greater(), &ClipLandmark::prior);
  return landmarks;
}

std::vector<ClipLandmark> dense_landmarks(std::span<const SalientPoint> points, size_t count) {
  std::vector<SalientPoint> levelled(points.begin(), points.end());
  for (SalientPoint& point : levelled) {
    const float earned = point.prior - kUnearnedHeight * height_of(point.peak.bin);
    point.prior = kSurePrior * std::tanh(earned / kSurePrior);
  }
  return LandmarkSteps(levelled).best(count);
}

std::vector<ClipLandmark> strong_landmarks(std::span<const LikelyPeak> likely_peaks, size_t count) {
  std::vector<SalientPoint> points;
  for (const LikelyPeak& likely : likely_peaks) {
    const float chance = likely.strong + kOtherGradesShare * likely.chance;
    points.push_back({likely.point.peak, kSurePrior / 2 + std::log(chance) +
                                             kStrongHeightBonus * height_of(likely.point.peak.bin)});
  }
  return LandmarkSteps(points).best(count);
}

}  // namespace earmark
