#include "core/judge/coherence.h"

#include <utility>

#include "core/base/simd.h"
#include "core/judge/impulse_response.h"

namespace earmark {
namespace {

/// Nearer peaks share their phases' cells. Between farther ones, two clocks or a hand may have moved too
/// much.
constexpr Frames kLeastGap = 12;
constexpr Frames kMostGap = to_frames(3);
/// Past this gap, two peaks are seldom of one note.
constexpr Frames kFarGap = 36;
constexpr float kNeighbourShare = 0.5F;
constexpr size_t kLagsBefore = 3;

/// How much each lag counts: most where the direct sound is, and less as it dies away.
constexpr std::array<float, ChannelEstimate::kLags> kLagShares{
    0, 0, 0, 0, 0.6F, 0.72F, 0.85F, 1, 0.85F, 0.72F, 0.61F, 0.51F, 0.43F, 0.37F, 0.31F, 0.26F};

void compare(const ChannelEstimate& one, const ChannelEstimate& other, std::array<Coherence*, 2> both) {
  const float share = one.bin == other.bin ? 1 : kNeighbourShare;
  std::array<float, ChannelEstimate::kLags> xs;
  std::array<float, ChannelEstimate::kLags> ys;
#pragma GCC unroll 1
  for (size_t lag = 0; lag < ChannelEstimate::kLags; ++lag) {
    const size_t at = 2 * lag;
    xs[lag] = one.parts[at] * other.parts[at] + one.parts[at + 1] * other.parts[at + 1];
    ys[lag] = one.parts[at + 1] * other.parts[at] - one.parts[at] * other.parts[at + 1];
  }
  float before = 0;
  std::complex<float> after;
  for (size_t lag = 0; lag < kLagsBefore; ++lag) before += xs[lag];
  for (size_t lag = kLagsBefore; lag < ChannelEstimate::kLags; ++lag)
    after += kLagShares[lag] * std::complex(xs[lag], ys[lag]);
  for (Coherence* each : both) {
    (one.time - other.time < kFarGap ? each->near : each->far).add(share * after);
    each->too_early += share * before;
  }
}

float fit_at(const ChannelEstimate& estimate, size_t lag) {
  float power = 0;
  for (const float part : estimate.parts) power += part * part;
  const float here = std::norm(estimate.at(lag)) + std::norm(estimate.at(lag + 1));
  return estimate.size * std::sqrt(here * ChannelEstimate::kLags / (2 * power + 1e-6F));
}

}  // namespace

std::vector<Coherence> coherence_of(std::span<const ChannelEstimate> estimates) {
  std::vector<Coherence> all;
  const std::vector<std::complex<float>> echoes = agreements_with_the_rest(estimates);
  float power = 1e-6F;
  for (const std::complex<float> each : echoes) power += std::norm(each) / static_cast<float>(echoes.size());
  // Each bin's estimates so far are a chain, from the latest back.
  std::array<int, kBins> latest;
  latest.fill(-1);
  std::vector<int> previous(estimates.size());
  all.reserve(estimates.size());
  vectorised([&] {
    for (size_t i = 0; i < estimates.size(); ++i) {
      const ChannelEstimate& estimate = estimates[i];
      all.push_back(
          {estimate.time, estimate.bin, fit_at(estimate, ChannelEstimate::kDirect), fit_at(estimate, 0)});
      all[i].echoes.add(echoes[i] / std::sqrt(power));
      for (int bin = estimate.bin - 1; bin <= estimate.bin + 1; ++bin) {
        for (int at = latest[bin]; at >= 0 && estimate.time - estimates[at].time < kMostGap;
             at = previous[at]) {
          if (estimate.time - estimates[at].time >= kLeastGap)
            compare(estimate, estimates[at], {&all[i], &all[at]});
        }
      }
      previous[i] = std::exchange(latest[estimate.bin], static_cast<int>(i));
    }
  });
  return all;
}

}  // namespace earmark
