#include "library/compare/waves.h"

#include <cmath>
#include <numeric>

namespace earmark {
namespace {

constexpr int64_t kWaveWindow = int64_t{3} * kSampleRate;
/// Peaks give an offset to within the first. Clocks drift by less than the second in a window. A longer
/// insert than the third makes two stretches by itself.
constexpr int64_t kPeaksReach = int64_t{3} * kHopSamples;
constexpr int64_t kDriftReach = kSampleRate / 125;
constexpr int64_t kInsertReach = kSampleRate * 6 / 10;
constexpr double kLeastCorrelation = 0.15;
/// An insert is sought where the correlation falls to this share of the usual, and believed if it restores
/// that.
constexpr double kLostShare = 0.8;
/// The usual correlation falls by no more than this factor in a window.
constexpr double kUsualKept = 0.95;

/// Lifts the treble, which sharpens the peak of a correlation.
std::vector<float> differences(std::vector<float> samples) {
  std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
  samples.front() = 0;
  return samples;
}

double product_of(std::span<const float> one, const float* other) {
  return std::transform_reduce(one.begin(), one.end(), other, 0.0F);
}

/// How much later a window of A lies in B, in samples.
struct Lag {
  int64_t first = 0;  ///< of the window
  int64_t samples = 0;
  double correlation = 0;  ///< negative if one is wired the other way round

  [[nodiscard]] double size() const { return std::abs(correlation); }
};

class Waves {
 public:
  Waves(const Recording& a, const Recording& b, int64_t window) : a_(a), b_(b), window_(window) {}

  [[nodiscard]] Lag best_lag(int64_t first, int64_t guess, int64_t reach) const {
    const std::vector<float> one = differences(a_.samples(first, window_));
    const std::vector<float> other = differences(b_.samples(first + guess - reach, window_ + 2 * reach));
    int64_t best = 0;
    double most = 0;
    for (int64_t shift = 0; shift <= 2 * reach; ++shift) {
      if (const double product = product_of(one, other.data() + shift); std::abs(product) > std::abs(most))
        std::tie(most, best) = std::pair(product, shift);
    }
    const auto aligned = std::span(other).subspan(static_cast<size_t>(best), one.size());
    return {
        first, guess - reach + best,
        most == 0 ? 0 : most / std::sqrt(product_of(one, one.data()) * product_of(aligned, aligned.data()))};
  }

  /// The sample of A from which the later lag fits better than the earlier.
  [[nodiscard]] int64_t change_between(const Lag& earlier, const Lag& later) const {
    const int64_t first = std::max(earlier.first, later.first - 4 * window_);
    const int64_t count = later.first + window_ - first;
    const std::vector<float> one = differences(a_.samples(first, count));
    const std::vector<float> before = differences(b_.samples(first + earlier.samples, count));
    const std::vector<float> after = differences(b_.samples(first + later.samples, count));
    const double sign = std::copysign(1, later.correlation);
    double lead = 0;
    double most = 0;
    size_t best = 0;
    for (size_t i = 0; i < one.size(); ++i) {
      if ((lead += sign * one[i] * (before[i] - after[i])) > most) std::tie(most, best) = std::pair(lead, i);
    }
    return first + static_cast<int64_t>(best);
  }

 private:
  const Recording& a_;
  const Recording& b_;
  int64_t window_;
};

}  // namespace

std::vector<SharedStretch> by_the_waves(const SharedStretch& stretch, const Recording& a,
                                        const Recording& b) {
  // An insert may have passed for a slight change of tempo.
  constexpr double kMostTempoChange = 0.02;
  constexpr double kMostClockDrift = 0.002;
  if (std::abs(stretch.tempo - 1) > kMostTempoChange || std::abs(stretch.pitch - 1) > kMostClockDrift)
    return {stretch};
  const auto samples = [](double seconds) { return std::llround(seconds * kSampleRate); };
  const auto seconds = [](int64_t count) { return static_cast<double>(count) / kSampleRate; };
  const int64_t begin = samples(stretch.a_start);
  const int64_t end = std::max<int64_t>(samples(stretch.a_end), begin + 1);
  const int64_t window = std::min(kWaveWindow, end - begin);
  const Waves waves(a, b, window);
  std::vector<SharedStretch> pieces;
  const auto open = [&](double start, const Lag& lag) {
    SharedStretch& piece = pieces.emplace_back(stretch);
    piece.a_start = start;
    piece.b_start = start + seconds(lag.samples);
  };
  const auto close = [&](double at, const Lag& lag) {
    SharedStretch& piece = pieces.back();
    piece.a_end = at;
    piece.b_end = at + seconds(lag.samples);
    const double tempo = (piece.a_end - piece.a_start) / (piece.b_end - piece.b_start);
    piece.tempo = std::abs(tempo - 1) < kMostClockDrift && tempo > 0 ? tempo : 1;
  };
  std::optional<Lag> last;
  double usual = 0;
  for (int64_t next = begin; next < end; next += window) {
    const int64_t first = std::min(next, end - window);
    const double share = static_cast<double>(first - begin) / static_cast<double>(end - begin);
    const int64_t guess =
        samples(std::lerp(stretch.b_start - stretch.a_start, stretch.b_end - stretch.a_end, share));
    Lag lag = last ? waves.best_lag(first, last->samples,
                                    std::min(kDriftReach * ((first - last->first) / window + 1), kPeaksReach))
                   : waves.best_lag(first, guess, kPeaksReach);
    // The peaks' offset may be that from after an insert, and held notes correlate a little at any.
    if (!last && (next == begin || lag.size() >= kLeastCorrelation)) {
      const Lag moved = waves.best_lag(first, guess, kInsertReach);
      if (moved.size() > std::max(lag.size() / kLostShare, 2 * kLeastCorrelation)) lag = moved;
    }
    if (last && lag.size() < kLostShare * usual) {
      const Lag moved = waves.best_lag(first, last->samples, kInsertReach);
      if (moved.size() > std::max({lag.size() / kLostShare, kLostShare * usual, 2 * kLeastCorrelation})) {
        const double change = seconds(waves.change_between(*last, moved));
        close(change, *last);
        open(change, moved);
        lag = moved;
      }
      if (lag.samples != moved.samples) lag.correlation = 0;  // an insert within the window, or other sound
    }
    usual = std::max(kUsualKept * usual, lag.size());
    if (lag.size() < kLeastCorrelation) continue;
    if (!last) open(stretch.a_start, lag);
    last = lag;
  }
  // Sound whose tempo has really changed agrees only here and there.
  if (!last ||
      (std::abs(stretch.tempo - 1) > kMostClockDrift && std::ssize(pieces) > (end - begin) / window / 3 + 1))
    return {stretch};
  close(stretch.a_end, *last);
  std::erase_if(pieces, [](const SharedStretch& piece) { return piece.a_end <= piece.a_start; });
  return pieces;
}

}  // namespace earmark
