#include "follow/talk.h"

#include <numeric>

#include "judge/dense.h"

namespace earmark {
namespace {

constexpr std::array<size_t, 7> kBandEdges{8, 24, 56, 104, 168, 264, 472};
constexpr size_t kTalkBands = kBandEdges.size() - 1;
constexpr size_t kCuesABand = std::tuple_size_v<Moment> / kTalkBands;
/// A level is measured against those within so many moments.
constexpr ptrdiff_t kLevelReach = 20;
/// So many moments are weighed together: two and a half seconds.
constexpr ptrdiff_t kWeighed = 40;

float smaller(float one, float other) { return -larger(-one, -other); }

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
  for (size_t band = 0; band < kTalkBands; ++band) {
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

/// Each moment's share of the log odds that there is more than talk.
std::vector<float> votes_of(std::span<const Moment> moments) {
  constexpr size_t kFirstUnits = 64;
  constexpr size_t kSecondUnits = 32;
  std::span<const float> weights = talk_weights();
  const Dense first(weights, std::tuple_size_v<Moment>, kFirstUnits);
  const Dense second(weights, kFirstUnits, kSecondUnits);
  const Dense last(weights, kSecondUnits, 1);
  std::vector<float> votes(moments.size());
  vectorised([&] {
    for (size_t at = 0; at < moments.size(); ++at) {
      std::array<float, kFirstUnits> wide;
      std::array<float, kSecondUnits> narrow;
      first.apply(moments[at], wide);
      rectify(wide);
      second.apply(wide, narrow);
      rectify(narrow);
      last.apply(narrow, {&votes[at], 1});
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
  for (size_t band = 0; band < kTalkBands; ++band) relate_levels(moments, band);
  return moments;
}

bool is_bare_talk(const Sound& sound) {
  const std::vector<float> votes = votes_of(moments_of(sound));
  const ptrdiff_t length = std::min(kWeighed, std::ssize(votes));
  for (auto first = votes.begin(); first <= votes.end() - length; ++first) {
    if (std::reduce(first, first + length) > 0) return false;
  }
  return true;
}

}  // namespace earmark
