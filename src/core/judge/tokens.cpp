#include "core/judge/tokens.h"

#include <numeric>

#include "core/fingerprint/likeness.h"

namespace earmark {
namespace {

/// How far along its bin a token looks for the song's other peaks.
constexpr Frames kAlong = 48;
constexpr float kLeastStray = 0.06F;

/// From 1 for a second's strongest peaks, down to a little above 0.
float strength_of(const Peak& peak) { return 1 - static_cast<float>(peak.rank) / (kRanks + 2); }

/// A song's peaks, by bin and by frame of the clip, from kAlong before it to kAlong after.
class Score {
 public:
  Score(std::span<const Peak> song, const Alignment& alignment, Frames frames)
      : in_frame_(static_cast<size_t>(frames + 2 * kAlong)) {
    alignment.project(song, -kAlong, frames + kAlong, [&](const Peak& peak) {
      for (int bin = peak.bin - 1; bin <= peak.bin + 1; ++bin)
        near_bin_[static_cast<size_t>(bin)].push_back(peak);
      const Frames place = peak.time + kAlong;
      in_frame_[static_cast<size_t>(place)] += strength_of(peak);
      peaks_.push_back(peak);
    });
  }

  [[nodiscard]] const Peaks& peaks() const { return peaks_; }
  /// Those within a bin of `bin`, from `begin` up to `end`.
  [[nodiscard]] std::span<const Peak> along(int bin, Frames begin, Frames end) const {
    if (bin >= kBins) return {};
    return between(near_bin_[static_cast<size_t>(bin)], begin, end);
  }
  /// The strengths of all bins' peaks, from `begin` up to `end`.
  [[nodiscard]] float across(Frames begin, Frames end) const {
    return std::accumulate(in_frame_.begin() + kAlong + begin, in_frame_.begin() + kAlong + end, 0.0F);
  }

 private:
  Peaks peaks_;
  std::array<Peaks, kBins> near_bin_;
  std::vector<float> in_frame_;
};

class Describer {
 public:
  Describer(const Sound& sound, const Analysis& analysis, const Score& score)
      : sound_(sound), analysis_(analysis), score_(score) {}

  /// `likely` is 0 for a peak of the song.
  Token describe(const Peak& peak, float likely) {
    count_ = 0;
    const bool sung = likely == 0;
    put({sung ? 1.0F : -1, sung ? 2 * strength_of(peak) : 0, sung && grade_of(peak) == 0 ? 1.0F : 0,
         sung && grade_of(peak) == kGrades - 1 ? 1.0F : 0, 3 * likely, height_of(peak.bin)});
    for (const Frames edge : {peak.time, analysis_.frames() - 1 - peak.time}) put({nearness(edge, 12)});
    describe_salience(peak);
    describe_spectra(peak);
    describe_own_peak(peak);
    describe_song(peak);
    return token_;
  }

 private:
  static float nearness(Frames distance, float reach) {
    return 2 * reach / (reach + static_cast<float>(distance));
  }

  void put(std::initializer_list<float> values) {
    for (const float value : values)
      token_.features.at(count_++) =
          static_cast<int8_t>(std::clamp(value * Token::kStepsAUnit, -127.0F, 127.0F));
  }
  [[nodiscard]] size_t frame(Frames time) const {
    return static_cast<size_t>(std::clamp(time, 0, analysis_.frames() - 1));
  }
  /// Of the likeliest grade, in units of two nats.
  [[nodiscard]] float salience(Frames time, int bin) const {
    int8_t most = INT8_MIN;
    for (const auto& row : analysis_.salience[frame(time)].steps)
      most = std::max(most, row[static_cast<size_t>(std::clamp(bin, kLowestBin, kHighestBin))]);
    return most / (2 * kStepsANat);
  }

  void describe_salience(const Peak& peak) {
    const SalienceMap& map = analysis_.map;
    for (uint8_t rank = 0; rank < 2 * kGrades; rank += 2)
      put({analysis_.nats({peak.time, peak.bin, rank}) / 2});
    put({analysis_.nats(peak) / 2, map.nats(peak) / 2, map.expectation(peak) / 2,
         std::sqrt(map.variance(peak))});
    for (const Frames shift : {1, 2, 3, 5, 8, 13})
      put({salience(peak.time - shift, peak.bin), salience(peak.time + shift, peak.bin)});
    for (const int step : {-2, -1, 1, 2}) put({salience(peak.time, peak.bin + step)});
  }

  void describe_spectra(const Peak& peak) {
    const Spectrum& now = sound_.spectra[frame(peak.time)];
    for (const Frames shift : {-24, -12, -6, 0, 6, 12, 24})
      put({sound_.spectra[frame(peak.time + shift)].whitened[peak.bin] / 1.5F});
    for (const int step : {-3, -1, 1, 3}) put({now.whitened[peak.bin + step] - now.whitened[peak.bin]});
    // What the whole band does: a drum, or a syllable.
    const auto band = [&](const Spectrum& each) { return each.level[peak.bin] - each.whitened[peak.bin]; };
    for (const Frames shift : {-8, 8}) put({band(now) - band(sound_.spectra[frame(peak.time + shift)])});
  }

  void describe_own_peak(const Peak& peak) {
    const Peak* const own = counterpart(peak, analysis_.own_peaks);
    if (own == nullptr) return put({0, 0, 0, 0});
    put({2 * strength_of(*own), static_cast<float>(own->time - peak.time) / 1.5F,
         own->time == peak.time ? 1.5F : 0, own->bin == peak.bin ? 1.0F : -1});
  }

  void describe_song(const Peak& peak) {
    const auto put_nearest = [&](const Peak* other) {
      if (other == nullptr) return put({0, 0});
      put({nearness(std::abs(other->time - peak.time) - 3, 8), 2 * strength_of(*other)});
    };
    const auto before = score_.along(peak.bin, peak.time - kAlong, peak.time - 2);
    const auto after = score_.along(peak.bin, peak.time + 3, peak.time + kAlong);
    put_nearest(before.empty() ? nullptr : &before.back());
    put_nearest(after.empty() ? nullptr : &after.front());
    put({std::log(static_cast<float>(score_.along(peak.bin, -kAlong, INT32_MAX).size() + 1))});
    for (const auto& [begin, end] : {std::pair{-24, -8}, {-8, -2}, {-2, 3}, {3, 9}})
      put({std::sqrt(score_.across(peak.time + begin, peak.time + end))});
    for (const int partial : {peak.bin / 2, 2 * peak.bin})
      put({score_.along(partial, peak.time - 8, peak.time + 9).empty() ? 0 : 1.5F});
    const Peaks& all = score_.peaks();
    put({!all.empty() && peak.time >= all.front().time && peak.time <= all.back().time ? 0 : 2.0F});
  }

  const Sound& sound_;
  const Analysis& analysis_;
  const Score& score_;
  Token token_;
  size_t count_ = 0;
};

/// Each token that is in no group yet starts one, which takes the free places within `reach` of its own.
void group(std::span<Token> tokens, size_t grouping, std::span<const int> places, int reach) {
  constexpr int kFree = -1;
  std::vector<int> groups(static_cast<size_t>(std::ranges::max(places) + 2 * reach + 1), kFree);
  int count = 0;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const auto own = groups.begin() + reach + places[i];
    if (*own == kFree) std::replace(own - reach, own + reach + 1, kFree, count++);
    tokens[i].groups[grouping] = static_cast<uint16_t>(*own);
  }
}

}  // namespace

std::vector<Token> tokens_of(const Sound& sound, const Analysis& analysis, std::span<const Peak> song,
                             const Alignment& alignment) {
  const Score score(song, alignment, analysis.frames());
  Describer describer(sound, analysis, score);
  std::vector<Token> tokens;
  std::array<std::vector<int>, Token::kGroupings> places;
  const auto add = [&](const Peak& peak, float likely) {
    tokens.push_back(describer.describe(peak, likely));
    places[0].push_back(peak.time);
    places[1].push_back(peak.bin);
    places[2].push_back(peak.time / to_frames(0.5));
  };
  // The strongest come first, so that the groups form around them.
  const std::span<const Peak> inside = between(score.peaks(), 0, analysis.frames());
  Peaks peaks(inside.begin(), inside.end());
  std::ranges::stable_sort(peaks, {}, &Peak::rank);
  for (const Peak& peak : peaks) add(peak, 0);
  for (const LikelyPeak& likely : analysis.likely_peaks) {
    const Peak& peak = likely.point.peak;
    if (likely.chance >= kLeastStray && peak.bin <= kHighestBin * alignment.pitch &&
        score.along(peak.bin, peak.time - 2, peak.time + 3).empty())
      add(peak, likely.chance);
  }
  if (tokens.empty()) return tokens;
  constexpr std::array<int, Token::kGroupings> kReaches{3, 1, 0};
  for (size_t i = 0; i < Token::kGroupings; ++i) group(tokens, i, places[i], kReaches[i]);
  return tokens;
}

}  // namespace earmark
