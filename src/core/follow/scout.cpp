#include "core/follow/scout.h"

#include "core/judge/dense.h"

namespace earmark {
namespace {

constexpr std::array<size_t, 7> kBandEdges{8, 24, 56, 104, 168, 264, 472};
constexpr size_t kScoutBands = kBandEdges.size() - 1;
constexpr size_t kCuesABand = std::tuple_size_v<Moment> / kScoutBands;
/// A level is measured against those within so many moments.
constexpr ptrdiff_t kLevelReach = 20;
/// So many moments are weighed together: two and a half seconds.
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

/// Leaves each band's first cue as its level, and its second to be set.
Moment moment_at(const Row& level, std::span<const Row> reliefs, ptrdiff_t at) {
  // At the ends, the moments on the other side stand in.
  const auto near = [&](ptrdiff_t by) -> const Row& {
    const ptrdiff_t last = std::ssize(reliefs) - 1;
    const ptrdiff_t wanted = at + by < 0 || at + by > last ? at - 2 * by : at + by;
    return reliefs[static_cast<size_t>(std::clamp<ptrdiff_t>(wanted, 0, last))];
  };
  const Row& now = near(0);
  const std::array<const Row*, 3> before{&near(-2), &near(-4), &near(-8)};
  const std::array<const Row*, 2> after{&near(2), &near(4)};
  std::array<Row, kCuesABand - 2> terms;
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
  Moment moment{};
  for (size_t band = 0; band < kScoutBands; ++band) {
    const auto mean = [&](const Row& row) {
      return mean_of(std::span(row).subspan(kBandEdges[band], kBandEdges[band + 1] - kBandEdges[band]));
    };
    float* const cues = &moment[band * kCuesABand];
    cues[0] = mean(level);
    for (size_t i = 0; i < terms.size(); ++i) cues[2 + i] = mean(terms[i]);
    // A faint tone among many bins must show too.
    constexpr float kFaintest = 1e-3F;
    for (size_t i = kCuesABand - 2; i < kCuesABand; ++i) cues[i] = quick_log(cues[i] + kFaintest);
  }
  return moment;
}

void relate_levels(std::span<Moment> moments, size_t band) {
  constexpr float kWidest = 10;
  const ptrdiff_t count = std::ssize(moments);
  std::vector<double> sums{0};
  for (const Moment& moment : moments) sums.push_back(sums.back() + moment[band * kCuesABand]);
  const auto mean = [&](ptrdiff_t from, ptrdiff_t to) {
    from = std::clamp<ptrdiff_t>(from, 0, count - 1);
    to = std::clamp(to, from + 1, count);
    return static_cast<float>((sums[static_cast<size_t>(to)] - sums[static_cast<size_t>(from)]) /
                              static_cast<double>(to - from));
  };
  for (ptrdiff_t at = 0; at < count; ++at) {
    float* const cues = &moments[static_cast<size_t>(at)][band * kCuesABand];
    cues[0] = std::clamp(cues[0] - mean(at - kLevelReach, at + kLevelReach + 1), -kWidest, kWidest);
    cues[1] = std::clamp(mean(at + 1, at + 2) - mean(at - 1, at), -kWidest, kWidest);
  }
}

/// The log odds that sound is more than bare talk, and that it is less than clear music.
using Votes = std::array<float, 2>;

std::vector<Votes> votes_of(std::span<const Moment> moments) {
  constexpr size_t kFirstUnits = 64;
  constexpr size_t kSecondUnits = 32;
  std::span<const float> weights = scout_weights();
  const Dense first(weights, std::tuple_size_v<Moment>, kFirstUnits);
  const Dense second(weights, kFirstUnits, kSecondUnits);
  const Dense last(weights, kSecondUnits, std::tuple_size_v<Votes>);
  std::vector<Votes> votes(moments.size());
  vectorised([&] {
    for (size_t at = 0; at < moments.size(); ++at) {
      std::array<float, kFirstUnits> wide;
      std::array<float, kSecondUnits> narrow;
      first.apply(moments[at], wide);
      rectify(wide);
      second.apply(wide, narrow);
      rectify(narrow);
      last.apply(narrow, votes[at]);
    }
  });
  return votes;
}

}  // namespace

std::vector<Moment> moments_of(const Sound& sound) {
  const auto level = [&](size_t at) -> const Row& { return sound.spectra[at * kFramesAMoment].level; };
  const size_t count = (sound.spectra.size() + kFramesAMoment - 1) / kFramesAMoment;
  std::vector<Row> reliefs;
  std::vector<Moment> moments;
  reliefs.reserve(count);
  moments.reserve(count);
  vectorised([&] {
    for (size_t at = 0; at < count; ++at) reliefs.push_back(relief_of(level(at)));
    for (size_t at = 0; at < count; ++at)
      moments.push_back(moment_at(level(at), reliefs, static_cast<ptrdiff_t>(at)));
  });
  for (size_t band = 0; band < kScoutBands; ++band) relate_levels(moments, band);
  return moments;
}

Scene scout(const Sound& sound) {
  // Where some of the sound is murky, so is a neighbour that is in doubt.
  constexpr float kInDoubt = -1;
  const std::vector<Votes> votes = votes_of(moments_of(sound));
  const ptrdiff_t length = std::min(kWeighed, std::ssize(votes));
  Scene scene;
  Span doubtful;
  bool murky = false;
  for (ptrdiff_t first = 0; first + length <= std::ssize(votes); ++first) {
    float more_than_talk = 0;
    float less_than_clear = 0;
    for (const Votes& each : std::span(votes.begin() + first, static_cast<size_t>(length))) {
      more_than_talk += each[0] / static_cast<float>(length);
      less_than_clear += each[1] / static_cast<float>(length);
    }
    const float murk = std::min(more_than_talk, less_than_clear);
    murky |= murk > 0;
    scene.has_clear_music |= more_than_talk > 0 && less_than_clear <= 0;
    if (murk > kInDoubt)
      doubtful = hull(doubtful, {first * kFramesAMoment, (first + length) * kFramesAMoment});
  }
  if (murky) scene.murky = common_part(doubtful, {0, sound.frames()});
  return scene;
}

}  // namespace earmark
