// The same notes score far above chance, so most of these measures ask something else: whether the match is
// as good as the same recording's would be, in sound this clear.

#include "core/judge/measures.h"

#include <cmath>

#include "core/fingerprint/likeness.h"

namespace earmark {
namespace {

/// By how much one peak is off, and how much that is to be trusted.
struct Deviation {
  Frames time;
  float value;
  float weight;
};

class Examination {
 public:
  Examination(const Analysis& analysis, std::span<const Peak> song, Stretch stretch, int highest_bin,
              std::vector<float>& features)
      : analysis_(analysis),
        map_(analysis.map),
        song_(song),
        peaks_(between(song, stretch.begin, stretch.end)),
        stretch_(stretch),
        highest_bin_(highest_bin),
        features_(features) {
    for (const Peak& peak : peaks_) {
      sum_ += map_.nats(peak);
      expected_ += map_.expectation(peak);
      variance_ += map_.variance(peak);
    }
  }

  /// How far the song stands above chance, and how near it comes to what the salience expects.
  void strength() {
    const auto count = static_cast<float>(peaks_.size());
    float raw = 0;
    for (const Peak& peak : peaks_) raw += analysis_.nats(peak);
    put({std::log(static_cast<float>(stretch_.length() + 1)), std::log(count + 1), softened(z_of(sum_)),
         softened(z_of(expected_)), share_of_expected(sum_), softened(raw / 4), softened(z_of(raw)),
         std::sqrt(variance_ / (count + 1))});
  }

  /// Strong partials belong to the notes, and weak peaks to the recording.
  void grades() {
    for (size_t grade = 0; grade < kGrades; ++grade) {
      Ratio raw;
      Ratio kept;
      Ratio denied;
      Ratio plain;
      for (const Peak& peak : peaks_) {
        if (grade_of(peak) != grade) continue;
        raw.add(analysis_.nats(peak));
        kept.add(map_.nats(peak), map_.expectation(peak));
        denied.count(analysis_.nats(peak) < -1.4F);
        plain.count(analysis_.nats(peak) > 2.4F);
      }
      const SalienceMap::Expectation promise = map_.expectation(grade, stretch_.begin, stretch_.end);
      const float mean = promise.nats / (promise.peaks + 0.01F);
      const float variance = promise.squares / (promise.peaks + 0.01F) - mean * mean;
      const float shortfall =
          (raw.above - raw.below * mean) / std::sqrt(raw.below * std::max(variance, 0.0F) + 1);
      put({raw.value(), mean, softened(shortfall), kept.value(), denied.value(), plain.value(),
           std::log((raw.below + 1) / (promise.peaks + 1))});
    }
  }

  /// A shared bass line or drum loop matches in one band only.
  void bands() {
    constexpr std::array<int, 4> kTops{45, 110, 230, kBins};
    std::array<Ratio, kTops.size()> bands;
    for (const Peak& peak : peaks_) {
      const auto band = static_cast<size_t>(std::ranges::upper_bound(kTops, peak.bin) - kTops.begin());
      bands[band].add(map_.nats(peak), map_.expectation(peak));
    }
    for (const Ratio& band : bands) put({band.value(), band.below / (std::abs(expected_) + 1)});
  }

  /// Similar music still matches a little off the beat, or a little off the note.
  void sharpness() {
    for (const Frames shift : {1, 2, 4, 8, 14, 26}) {
      float sum = 0;
      for (const Peak& peak : peaks_) sum += map_.nats(peak, -shift) + map_.nats(peak, shift);
      put({sum / 2 / (std::abs(sum_) + 2), softened(z_of(sum_ - sum / 2))});
    }
    for (const int step : {1, 3, 7}) {
      float sum = 0;
      for (const Peak& peak : peaks_) {
        for (const int bin : {peak.bin - step, peak.bin + step})
          sum += map_.nats(
              {peak.time, static_cast<uint16_t>(std::clamp(bin, kLowestBin, kHighestBin)), peak.rank});
      }
      put({sum / 2 / (std::abs(sum_) + 2)});
    }
  }

  /// One recording keeps one offset, and holds up all the way. Another performance wanders from note to note.
  void steadiness(Frames chunk) {
    constexpr int kReach = 12;
    const int chunks = std::max((stretch_.length() + chunk / 2) / chunk, 1);
    float near_gain = 0;
    float far_gain = 0;
    Ratio wander;
    std::vector<float> kept;
    for (int i = 0; i < chunks; ++i) {
      std::array<float, 2 * kReach + 1> sums{};
      float expected = 0;
      for (const Peak& peak : between(peaks_, stretch_.begin + i * stretch_.length() / chunks,
                                      stretch_.begin + (i + 1) * stretch_.length() / chunks)) {
        for (int shift = -kReach; shift <= kReach; ++shift) sums[kReach + shift] += map_.nats(peak, shift);
        expected += map_.expectation(peak);
      }
      const float* const middle = &sums[kReach];
      const float* const near = std::max_element(middle - 3, middle + 4);
      near_gain += *near - *middle;
      far_gain += std::ranges::max(sums) - *middle;
      const float weight = std::max(*near, 0.0F);
      wander.add(weight * static_cast<float>(std::abs(near - middle)), weight);
      kept.push_back(Ratio{*middle, expected}.value());
    }
    std::ranges::sort(kept);
    put({share_of_expected(near_gain), share_of_expected(far_gain), wander.value(), kept[kept.size() / 8],
         kept[kept.size() / 2], kept[kept.size() * 7 / 8]});
  }

  /// Noise moves each peak on its own. A player moves all the partials of a note together.
  void unison() {
    constexpr int kReach = 6;
    using Profile = std::array<float, 2 * kReach + 1>;
    std::vector<Deviation> lags;
    std::vector<Deviation> heights;
    std::array<float, 2> loosened{};
    Profile onset{};
    for (size_t i = 0; i < peaks_.size(); ++i) {
      const Peak& peak = peaks_[i];
      float mass = 0;
      float moment = 0;
      for (int shift = -kReach; shift <= kReach; ++shift) {
        const float odds = odds_of(map_.at(peak)[shift]);
        mass += odds;
        moment += odds * static_cast<float>(shift);
        onset[kReach + shift] += map_.nats(peak, shift) / 2;  // peaks are not independent
      }
      lags.push_back({peak.time, moment / mass, mass / (mass + 40)});
      heights.push_back({peak.time, map_.nats(peak) - map_.expectation(peak),
                         std::clamp(map_.expectation(peak), 0.0F, 2.0F) / 2});
      constexpr Frames kOnsetFrames = 6;
      if (i + 1 < peaks_.size() && peaks_[i + 1].time / kOnsetFrames == peak.time / kOnsetFrames) continue;
      // The log of how much likelier this onset is if it may stray by about one frame, or three.
      for (size_t j = 0; j < loosened.size(); ++j) {
        const float spread = j == 0 ? 1 : 3;
        Ratio odds{1e-3F, 0};
        for (int shift = -kReach; shift <= kReach; ++shift) {
          const float prior = 1 / (1 + static_cast<float>(shift * shift) / (spread * spread));
          odds.add(prior * std::exp(std::min(onset[kReach + shift] - onset[kReach], 8.0F)), prior);
        }
        loosened[j] += std::log(odds.above / odds.below);
      }
      onset = {};
    }
    for (const float sum : loosened) put({softened(sum), share_of_expected(sum)});
    put_likeness(lags);
    put_likeness(heights);
  }

  /// The other direction: what the clip is sure of, the song must have.
  void likely_peaks() {
    constexpr std::array<float, 3> kLeastChances{0.7F, 0.35F, 0.12F};
    std::array<Ratio, kLeastChances.size()> met;
    Ratio late;
    Ratio strong;
    float surprise = 0;
    float variance = 1;
    for (const LikelyPeak& likely : analysis_.likely_peaks) {
      const Peak& peak = likely.point.peak;
      if (!covers(peak) || likely.chance < kLeastChances.back()) continue;
      const Peak* const found = counterpart(peak, song_, {2, 1});
      const float hit = found != nullptr ? 1 : 0;
      met[likely.chance >= kLeastChances[0]   ? 0
          : likely.chance >= kLeastChances[1] ? 1
                                              : 2]
          .add(hit, likely.chance);
      late.add(found == nullptr && counterpart(peak, song_, {12, 1}) != nullptr ? likely.chance : 0,
               likely.chance);
      if (found != nullptr) strong.add(grade_of(*found) == 0 ? likely.strong : 0, likely.strong);
      surprise += likely.chance * (hit - likely.chance);
      variance += likely.chance * likely.chance * likely.chance * (1 - likely.chance);
    }
    for (const Ratio& each : met) put({each.value(), std::log(each.below + 1)});
    put({late.value(), strong.value(), softened(surprise / std::sqrt(variance))});
  }

  /// In fairly clean sound the very same peaks come back, on the same frames and in the same order of
  /// strength.
  void own_peaks() {
    std::array<Ratio, kGrades> near;
    std::array<Ratio, kGrades> exact;
    Ratio frames_off;
    Ratio ranks_off;
    std::vector<Deviation> lags;
    std::vector<Deviation> ranks;
    for (const Peak& peak : peaks_) {
      const Peak* const found = counterpart(peak, analysis_.own_peaks);
      near[grade_of(peak)].count(found != nullptr);
      exact[grade_of(peak)].count(found != nullptr && found->bin == peak.bin &&
                                  std::abs(found->time - peak.time) <= 1);
      if (found == nullptr) continue;
      frames_off.add(static_cast<float>(std::abs(found->time - peak.time)));
      ranks_off.add(static_cast<float>(std::abs(found->rank - peak.rank)));
      lags.push_back({peak.time, static_cast<float>(found->time - peak.time), 1});
      ranks.push_back({peak.time, static_cast<float>(found->rank - peak.rank) / 2, 1});
    }
    std::array<Ratio, kGrades> explained;
    for (const Peak& peak : analysis_.own_peaks) {
      if (covers(peak)) explained[grade_of(peak)].count(counterpart(peak, song_) != nullptr);
    }
    for (size_t grade = 0; grade < kGrades; ++grade)
      put({near[grade].value(), exact[grade].value(), explained[grade].value()});
    put({frames_off.value(), ranks_off.value()});
    put_likeness(lags);
    put_likeness(ranks);
  }

 private:
  void put(std::initializer_list<float> values) { features_.insert(features_.end(), values); }
  /// How widely the deviations spread, and how far those of one onset, and of the next few, go together.
  void put_likeness(std::span<const Deviation> deviations) {
    Ratio mean;
    for (const Deviation& each : deviations) mean.add(each.weight * each.value, each.weight);
    const float middle = mean.above / (mean.below + 1e-3F);
    std::array<Ratio, 3> products;
    for (auto one = deviations.begin(); one != deviations.end(); ++one) {
      for (auto other = one; other != deviations.end() && other->time - one->time <= 14; ++other) {
        const float weight = one->weight * other->weight;
        products[one == other                   ? 0
                 : other->time - one->time <= 2 ? 1
                                                : 2]
            .add(weight * (one->value - middle) * (other->value - middle), weight);
      }
    }
    const float variance = products[0].value() + 0.05F;
    put({std::log(variance), products[1].value() / variance, products[2].value() / variance,
         softened(products[1].above / variance / std::sqrt(products[1].below + 1))});
  }
  [[nodiscard]] float z_of(float sum) const { return sum / std::sqrt(variance_); }
  [[nodiscard]] float share_of_expected(float sum) const { return Ratio{sum, expected_}.value(); }
  [[nodiscard]] bool covers(const Peak& peak) const {
    return stretch_.holds(peak.time) && peak.bin <= highest_bin_;
  }

  const Analysis& analysis_;
  const SalienceMap& map_;
  std::span<const Peak> song_;
  std::span<const Peak> peaks_;  ///< those in the stretch
  Stretch stretch_;
  int highest_bin_;
  std::vector<float>& features_;
  float sum_ = 0;
  float expected_ = 0;
  float variance_ = 2;
};

}  // namespace

void measure(const Analysis& analysis, std::span<const Peak> song, Stretch stretch, int highest_bin,
             std::vector<float>& features) {
  Examination examination(analysis, song, stretch, highest_bin, features);
  examination.strength();
  examination.grades();
  examination.bands();
  examination.sharpness();
  examination.steadiness(to_frames(0.25));
  examination.steadiness(to_frames(1));
  examination.unison();
  examination.likely_peaks();
  examination.own_peaks();
}

}  // namespace earmark
