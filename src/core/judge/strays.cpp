#include "core/judge/strays.h"

#include "core/fingerprint/likeness.h"

namespace earmark {
namespace {

constexpr float kLeastChance = 0.05F;
constexpr float kSureChance = 0.35F;

struct Point {
  Peak peak;
  float weight;
};

/// How thickly some points lie along one axis: time or frequency.
class Shadow {
 public:
  Shadow(std::span<const Point> points, bool in_time, Stretch range)
      : in_time_(in_time), range_(range), depths_(static_cast<size_t>(range.length())) {
    const int reach = in_time ? 2 : 1;
    for (const Point& point : points) {
      for (int step = -reach; step <= reach; ++step) {
        if (const int place = place_of(point) + step; range.holds(place))
          depths_[static_cast<size_t>(place - range.begin)] +=
              point.weight * (1 - static_cast<float>(std::abs(step)) / static_cast<float>(reach + 1));
      }
    }
  }

  /// Appends how much deeper it is at `points` than just beside them. Points that cast it leave out their own
  /// part.
  void contrast(std::span<const Point> points, bool cast_it, std::vector<float>& features) const {
    Ratio gain;
    float variance = 0.05F;
    for (const Point& point : points) {
      const int place = place_of(point);
      Ratio beside{0, 1e-3F};
      for (const int step : {-5, -4, -3, 3, 4, 5}) {
        if (const int other = place + (in_time_ ? 2 : 1) * step; range_.holds(other))
          beside.add(darkness(other, 0));
      }
      const float lead = darkness(place, cast_it ? point.weight : 0) - beside.above / beside.below;
      gain.add(point.weight * lead, point.weight);
      variance += point.weight * lead * point.weight * lead;
    }
    features.insert(features.end(), {gain.value(), softened(gain.above / std::sqrt(variance))});
  }

 private:
  [[nodiscard]] int place_of(const Point& point) const { return in_time_ ? point.peak.time : point.peak.bin; }
  [[nodiscard]] float darkness(int place, float less) const {
    const float depth = std::max(depths_[static_cast<size_t>(place - range_.begin)] - less, 0.0F);
    return depth / (depth + 2);
  }

  bool in_time_;
  Stretch range_;
  std::vector<float> depths_;
};

}  // namespace

void measure_strays(const Analysis& analysis, std::span<const Peak> song, Stretch stretch, int highest_bin,
                    std::vector<float>& features) {
  std::vector<Point> peaks;
  for (const Peak& peak : between(song, stretch.begin, stretch.end)) peaks.push_back({peak, 1});
  std::vector<Point> strays;
  for (const LikelyPeak& likely : analysis.likely_peaks) {
    const Peak& peak = likely.point.peak;
    if (likely.chance >= kLeastChance && stretch.holds(peak.time) && peak.bin <= highest_bin &&
        counterpart(peak, song, {2, 1}) == nullptr)
      strays.push_back({peak, likely.chance});
  }
  const auto doubtful = std::stable_partition(strays.begin(), strays.end(),
                                              [](const Point& each) { return each.weight >= kSureChance; });
  for (const bool in_time : {false, true}) {
    const Stretch range = in_time ? stretch : Stretch{0, kBins};
    const Shadow of_song(peaks, in_time, range);
    of_song.contrast({strays.begin(), doubtful}, false, features);
    of_song.contrast({doubtful, strays.end()}, false, features);
    // For comparison: how far the song keeps to its own notes and onsets, and the strays to theirs.
    of_song.contrast(peaks, true, features);
    Shadow(strays, in_time, range).contrast(strays, true, features);
  }
}

}  // namespace earmark
