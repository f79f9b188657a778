#include "core/follow/classifier.h"

#include <numeric>

#include "core/follow/parameters.h"
#include "core/vector/dense.h"

namespace earmark {
namespace {

constexpr std::array<size_t, 7> kBandEdges{8, 24, 56, 104, 168, 264, 472};
constexpr size_t kBands = kBandEdges.size() - 1;
constexpr size_t kFeaturesABand = width_of(kBandFeatures);
static_assert(kBands * kFeaturesABand == std::tuple_size_v<BandFeatures>);
/// A level is measured against those within so many hops.
constexpr ptrdiff_t kLevelReach = 20;
/// So many hops are weighed together: two and a half seconds.
constexpr ptrdiff_t kWeighed = 40;

/// How far each bin stands above those just outside a tone's width.
Row relief_of(const Row& level) {
  constexpr size_t kWidth = 3;
  constexpr float kSteepest = 3;
  Row relief{};
  for (size_t bin = kBandEdges.front(); bin < kBandEdges.back(); ++bin) {
    const float rise = level[bin] - (level[bin - kWidth] + level[bin + kWidth]) / 2;
    relief[bin] = smaller(larger(rise, -kSteepest), kSteepest);
  }
  return relief;
}

/// Leaves each band's first feature as its level, and its second to be set.
BandFeatures features_at(const Row& level, std::span<const Row> reliefs, ptrdiff_t at) {
  // At the ends, the hops on the other side stand in.
  const auto near = [&](ptrdiff_t by) -> const Row& {
    const ptrdiff_t last = std::ssize(reliefs) - 1;
    const ptrdiff_t wanted = at + by < 0 || at + by > last ? at - 2 * by : at + by;
    return reliefs[static_cast<size_t>(std::clamp<ptrdiff_t>(wanted, 0, last))];
  };
  const Row& now = near(0);
  const std::array<const Row*, 3> before{&near(-2), &near(-4), &near(-8)};
  const std::array<const Row*, 2> after{&near(2), &near(4)};
  std::array<Row, kFeaturesABand - 2> terms;
  for (size_t bin = kBandEdges.front(); bin < kBandEdges.back(); ++bin) {
    const float held = larger(smaller(now[bin], smaller((*before[0])[bin], (*after[0])[bin])), 0.0F);
    const float long_held = larger(smaller(held, smaller((*before[1])[bin], (*after[1])[bin])), 0.0F);
    terms[0][bin] = now[bin] * now[bin];
    terms[1][bin] = now[bin] * (*before[0])[bin];
    terms[2][bin] = now[bin] * (*before[1])[bin];
    terms[3][bin] = now[bin] * (*before[2])[bin];
    terms[4][bin] = held * held * held;
    terms[5][bin] = long_held * long_held * long_held;
  }
  BandFeatures hop{};
  for (size_t band = 0; band < kBands; ++band) {
    const auto mean = [&](const Row& row) {
      return mean_of(std::span(row).subspan(kBandEdges[band], kBandEdges[band + 1] - kBandEdges[band]));
    };
    float* const values = &hop[band * kFeaturesABand];
    values[0] = mean(level);
    for (size_t i = 0; i < terms.size(); ++i) values[2 + i] = mean(terms[i]);
    // A faint tone among many bins must show too.
    constexpr float kFaintest = 1e-3F;
    for (size_t i = kFeaturesABand - 2; i < kFeaturesABand; ++i) values[i] = quick_log(values[i] + kFaintest);
  }
  return hop;
}

void relate_levels(std::span<BandFeatures> hops, size_t band) {
  constexpr float kWidest = 10;
  const ptrdiff_t count = std::ssize(hops);
  std::vector<double> sums{0};
  for (const BandFeatures& hop : hops) sums.push_back(sums.back() + hop[band * kFeaturesABand]);
  const auto mean = [&](ptrdiff_t from, ptrdiff_t to) {
    from = std::clamp<ptrdiff_t>(from, 0, count - 1);
    to = std::clamp(to, from + 1, count);
    return static_cast<float>((sums[static_cast<size_t>(to)] - sums[static_cast<size_t>(from)]) /
                              static_cast<double>(to - from));
  };
  for (ptrdiff_t at = 0; at < count; ++at) {
    float* const values = &hops[static_cast<size_t>(at)][band * kFeaturesABand];
    values[0] = std::clamp(values[0] - mean(at - kLevelReach, at + kLevelReach + 1), -kWidest, kWidest);
    values[1] = std::clamp(mean(at + 1, at + 2) - mean(at - 1, at), -kWidest, kWidest);
  }
}

}  // namespace

std::vector<Votes> votes_of(std::span<const BandFeatures> hops) {
  constexpr size_t kFirstUnits = 64;
  constexpr size_t kSecondUnits = 32;
  constexpr int kVersion = 1;
  Weights weights(classifier_weights(), "classifier", kVersion);
  weights.expect("band", kBandFeatures);
  const Dense first(weights, "first", std::tuple_size_v<BandFeatures>, kFirstUnits);
  const Dense second(weights, "second", kFirstUnits, kSecondUnits);
  const Dense last(weights, "last", kSecondUnits, std::tuple_size_v<Votes>);
  weights.finish();
  std::vector<Votes> votes(hops.size());
  vectorised([&] {
    for (size_t at = 0; at < hops.size(); ++at) {
      std::array<float, kFirstUnits> wide;
      std::array<float, kSecondUnits> narrow;
      first.apply(hops[at], wide);
      rectify(wide);
      second.apply(wide, narrow);
      rectify(narrow);
      last.apply(narrow, votes[at]);
    }
  });
  return votes;
}

std::vector<BandFeatures> band_features_of(const Sound& sound) {
  const auto level = [&](size_t at) -> const Row& { return sound.spectra[at * kClassifierHop].level; };
  const size_t count = (sound.spectra.size() + kClassifierHop - 1) / kClassifierHop;
  std::vector<Row> reliefs;
  std::vector<BandFeatures> hops;
  reliefs.reserve(count);
  hops.reserve(count);
  vectorised([&] {
    for (size_t at = 0; at < count; ++at) reliefs.push_back(relief_of(level(at)));
    for (size_t at = 0; at < count; ++at)
      hops.push_back(features_at(level(at), reliefs, static_cast<ptrdiff_t>(at)));
  });
  for (size_t band = 0; band < kBands; ++band) relate_levels(hops, band);
  return hops;
}

std::vector<Moment> moments_of(const Sound& sound, Frames first, StreamTime origin) {
  const std::vector<Votes> votes = votes_of(band_features_of(sound));
  std::vector<Moment> moments;
  for (Frames begin = first; begin < sound.frames(); begin += kMomentFrames) {
    const Frames end = std::min(begin + kMomentFrames, sound.frames());
    float music = 0;
    for (Frames time = begin; time < end; ++time) {
      const auto& [more_than_talk, less_than_clear] = votes[static_cast<size_t>(time / kClassifierHop)];
      music += (more_than_talk - less_than_clear) / static_cast<float>(end - begin);
    }
    const std::span<const float> samples = sound.part(begin, end).samples;
    const auto count = static_cast<double>(std::max<size_t>(samples.size(), 1));
    const double mean = std::reduce(samples.begin(), samples.end(), 0.0) / count;
    const double power =
        std::transform_reduce(samples.begin(), samples.end(), samples.begin(), 0.0) / count - mean * mean;
    moments.push_back(
        {to_seconds(static_cast<double>(origin + begin)), music - kMusicVotes, power < kSilentPower});
  }
  return moments;
}

Classification classify(const Sound& sound) {
  const std::vector<Votes> votes = votes_of(band_features_of(sound));
  const ptrdiff_t length = std::min(kWeighed, std::ssize(votes));
  Classification kinds;
  Span doubtful;
  bool mixed = false;
  for (ptrdiff_t first = 0; first + length <= std::ssize(votes); ++first) {
    float more_than_talk = 0;
    float less_than_clear = 0;
    for (const Votes& each : std::span(votes.begin() + first, static_cast<size_t>(length))) {
      more_than_talk += each[0] / static_cast<float>(length);
      less_than_clear += each[1] / static_cast<float>(length);
    }
    const float mixture = std::min(more_than_talk, less_than_clear);
    mixed |= mixture > 0;
    kinds.has_clear_music |= more_than_talk > 0 && less_than_clear <= 0;
    if (mixture > kNearlyMixed)
      doubtful = hull(doubtful, {first * kClassifierHop, (first + length) * kClassifierHop});
  }
  if (mixed) kinds.mixed = common_part(doubtful, {0, sound.frames()});
  return kinds;
}

}  // namespace earmark
