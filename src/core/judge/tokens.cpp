#include "core/judge/tokens.h"

#include <numeric>

#include "core/base/simd.h"

namespace earmark {
namespace {

/// How far along its bin a token looks for the song's other peaks.
constexpr Frames kAlong = 48;
constexpr float kLeastStray = 0.06F;

/// From 1 for a second's strongest peaks, down to a little above 0.
float strength_of(const Peak& peak) { return 1 - static_cast<float>(peak.rank) / (kRanks + 2); }

float nearness(Frames distance, float reach) { return 2 * reach / (reach + static_cast<float>(distance)); }

/// A song's peaks, by bin and by frame of the clip, from kAlong before it to kAlong after.
class Score {
 public:
  Score(std::span<const Peak> song, const Alignment& alignment, Frames frames)
      : before_frame_(static_cast<size_t>(frames + 2 * kAlong + 1)) {
    alignment.project(song, -kAlong, frames + kAlong, [&](const Peak& peak) {
      for (size_t bin = peak.bin - 1U; bin <= peak.bin + 1U; ++bin) ++before_bin_[bin];
      before_frame_.begin()[peak.time + kAlong + 1] += strength_of(peak);
      peaks_.push_back(peak);
    });
    std::partial_sum(before_frame_.begin(), before_frame_.end(), before_frame_.begin());
    std::partial_sum(before_bin_.begin(), before_bin_.end(), before_bin_.begin());
    near_bins_.resize(before_bin_.back());
    std::for_each(peaks_.rbegin(), peaks_.rend(), [&](const Peak& peak) {
      for (size_t bin = peak.bin - 1U; bin <= peak.bin + 1U; ++bin) near_bins_[--before_bin_[bin]] = peak;
    });
  }

  [[nodiscard]] const Peaks& peaks() const { return peaks_; }
  /// Those within a bin of `bin`.
  [[nodiscard]] std::span<const Peak> along(size_t bin) const {
    if (bin >= kBins) return {};
    return std::span(near_bins_).subspan(before_bin_[bin], before_bin_[bin + 1] - before_bin_[bin]);
  }
  /// The strengths of all bins' peaks, from `begin` up to `end`.
  [[nodiscard]] float across(Frames begin, Frames end) const {
    return before_frame_.begin()[kAlong + end] - before_frame_.begin()[kAlong + begin];
  }

 private:
  Peaks peaks_;
  Peaks near_bins_;
  std::array<uint32_t, kBins + 1> before_bin_{};
  std::vector<float> before_frame_;
};

class Describer {
 public:
  Describer(const Sound& sound, const Analysis& analysis, const Score& score,
            std::span<const Coherence> coherence)
      : sound_(sound), analysis_(analysis), score_(score), coherence_(coherence) {
    constexpr size_t kSampledEvery = 8;
    usual_band_.fill(0);
    float count = 0;
    for (size_t time = 0; time < sound.spectra.size(); time += kSampledEvery) {
      if (sound.spectra[time].silent()) continue;
      count += 1;
      for (size_t bin = 0; bin < kBins; ++bin)
        usual_band_[bin] += (band_of(sound.spectra[time], bin) - usual_band_[bin]) / count;
    }
    loudest_band_ = *std::max_element(&usual_band_[kLowestBin], &usual_band_[kHighestBin]);
  }

  /// `stray` is 0 for a peak of the song.
  Token describe(const Peak& peak, float stray) {
    values_ = {};
    if (stray == 0) {
      values_.put("peak", 1, 2 * strength_of(peak), grade_of(peak) == 0, grade_of(peak) == kGrades - 1);
      describe_phases(peak);
    }
    values_.put("stray", 3 * stray);
    values_.put("height", height_of(peak.bin));
    values_.put("edge", nearness(std::min(peak.time, analysis_.frames() - 1 - peak.time), 12));
    describe_salience(peak);
    describe_spectra(peak);
    describe_song(peak);
    Token token;
    for (size_t i = 0; i < token.features.size(); ++i)
      token.features[i] =
          static_cast<int8_t>(smaller(larger(values_.numbers[i] * Token::kStepsAUnit, -127.0F), 127));
    return token;
  }

 private:
  static float band_of(const Spectrum& spectrum, size_t bin) {
    return spectrum.level[bin] - spectrum.whitened[bin];
  }

  [[nodiscard]] size_t frame(Frames time) const {
    return static_cast<size_t>(std::clamp(time, 0, analysis_.frames() - 1));
  }

  /// In units of two nats.
  void describe_salience(const Peak& peak) {
    const auto of = [&](uint8_t rank) { return analysis_.nats({peak.time, peak.bin, rank}) / 2; };
    const auto at = [&](Frames shift, int step = 0) {
      const auto& [strong, middle, weak] = analysis_.salience[frame(peak.time + shift)].steps;
      const auto bin = static_cast<size_t>(std::clamp(peak.bin + step, kLowestBin, kHighestBin));
      return std::max({strong[bin], middle[bin], weak[bin]}) / (2 * kStepsANat);
    };
    const SalienceMap& map = analysis_.map;
    values_.put("salience", of(0), of(2), of(4));
    values_.put("score", of(peak.rank), map.nats(peak) / 2, map.expectation(peak) / 2,
                std::sqrt(map.variance(peak)));
    values_.put("timing", at(-9), at(-5), at(-3), at(-2), at(-1), at(1), at(2), at(3), at(5), at(9));
    values_.put("tuning", at(0, -2), at(0, -1), at(0, 1), at(0, 2));
  }

  void describe_spectra(const Peak& peak) {
    const auto at = [&](Frames shift, int step = 0) {
      return sound_.spectra[frame(peak.time + shift)].whitened[peak.bin + step] / 1.5F;
    };
    const auto band = [&](Frames shift) {
      return band_of(sound_.spectra[frame(peak.time + shift)], peak.bin);
    };
    values_.put("envelope", at(-16), at(-6), at(0), at(6), at(16));
    values_.put("sharpness", at(0, -2) - at(0), at(0, 2) - at(0));
    values_.put("swell", band(0) - band(-8), band(0) - band(8));
    values_.put("audible", (usual_band_[peak.bin] - loudest_band_) / 4 + 1,
                (band(0) - usual_band_[peak.bin]) / 1.5F);
  }

  void describe_song(const Peak& peak) {
    const std::span<const Peak> note = score_.along(peak.bin);
    const auto before = between(note, peak.time - kAlong, peak.time - 2);
    const auto after = between(note, peak.time + 3, peak.time + kAlong);
    values_.put("same_note", before.empty() ? 0 : nearness(peak.time - before.back().time - 3, 8),
                before.empty() ? 0 : 2 * strength_of(before.back()),
                after.empty() ? 0 : nearness(after.front().time - peak.time - 3, 8),
                after.empty() ? 0 : 2 * strength_of(after.front()),
                quick_log(static_cast<float>(note.size() + 1)));
    const auto busy = [&](Frames begin, Frames end) {
      return std::sqrt(score_.across(peak.time + begin, peak.time + end));
    };
    values_.put("same_onset", busy(-24, -8), busy(-8, -2), busy(-2, 3), busy(3, 9));
    const auto sounds = [&](size_t bin) {
      return between(score_.along(bin), peak.time - 8, peak.time + 9).empty() ? 0 : 1.5;
    };
    values_.put("octaves", sounds(peak.bin / 2U), sounds(size_t{2} * peak.bin));
    const Peaks& all = score_.peaks();
    values_.put("outside",
                all.empty() || peak.time < all.front().time || peak.time > all.back().time ? 2 : 0);
  }

  void describe_phases(const Peak& peak) {
    const auto place = [](const auto& point) { return std::pair<Frames, int>(point.time, point.bin); };
    const auto found = std::ranges::lower_bound(coherence_, place(peak), {}, place);
    if (found == coherence_.end() || place(*found) != place(peak)) return;
    values_.put("phase_fit", found->fit, found->fit_too_early);
    values_.put("phase_near", softened(found->near.sum), softened(found->near.most));
    values_.put("phase_far", softened(found->far.sum), softened(found->far.most), softened(found->too_early));
    values_.put("phase_echoes", found->echoes.sum, found->echoes.most);
  }

  const Sound& sound_;
  const Analysis& analysis_;
  const Score& score_;
  std::span<const Coherence> coherence_;
  Row usual_band_;  ///< the mean level around each bin
  float loudest_band_;
  Values<kTokenFeatures> values_;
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
                             const Alignment& alignment, std::span<const Coherence> coherence) {
  const Score score(song, alignment, analysis.frames());
  Describer describer(sound, analysis, score, coherence);
  std::vector<Token> tokens;
  std::array<std::vector<int>, Token::kGroupings> places;
  const auto add = [&](const Peak& peak, float stray) {
    tokens.push_back(describer.describe(peak, stray));
    places[0].push_back(peak.time);
    places[1].push_back(peak.bin);
    places[2].push_back(static_cast<int>(std::sqrt(peak.bin) / 2.5));
    places[3].push_back(peak.time / to_frames(0.5));
  };
  // The strongest come first, so that the groups form around them.
  for (int rank = 0; rank < kRanks; ++rank) {
    for (const Peak& peak : between(score.peaks(), 0, analysis.frames())) {
      if (peak.rank == rank) add(peak, 0);
    }
  }
  for (const LikelyPeak& likely : analysis.likely_peaks) {
    const Peak& peak = likely.point.peak;
    if (likely.chance >= kLeastStray && peak.bin <= kHighestBin * alignment.pitch &&
        between(score.along(peak.bin), peak.time - 2, peak.time + 3).empty())
      add(peak, likely.chance);
  }
  if (tokens.empty()) return tokens;
  constexpr std::array<int, Token::kGroupings> kReaches{3, 1, 0, 0};
  for (size_t i = 0; i < Token::kGroupings; ++i) group(tokens, i, places[i], kReaches[i]);
  return tokens;
}

}  // namespace earmark
