#include "core/judge/channel_estimates.h"

#include "core/base/simd.h"

namespace earmark {
namespace {

/// A peak this long before the clip still rings in it.
constexpr Frames kRinging = 8;
static_assert(kRinging - kPhaseCells.front().time - ChannelEstimate::lag(0) <= Phasors::kMargin &&
              kPhaseCells.back().time + ChannelEstimate::lag(ChannelEstimate::kLags - 1) < Phasors::kMargin);

}  // namespace

std::vector<ChannelEstimate> channel_estimates_of(const Phasors& phasors, const Fingerprint& song,
                                                  const Alignment& alignment) {
  if (song.phases.empty()) return {};
  const auto offset = static_cast<Frames>(std::lround(alignment.offset));
  const std::span<const Peak> peaks = between(song.peaks, offset - kRinging, offset + phasors.frames());
  // A note that is played again and again must not outweigh all the others.
  std::array<float, kBins> crowding{};
  for (const Peak& peak : peaks) {
    for (const int step : {-1, 0, 1}) crowding[peak.bin + step] += step == 0 ? 1 : 0.5F;
  }
  std::vector<ChannelEstimate> estimates(peaks.size());
  vectorised([&] {
    for (size_t i = 0; i < peaks.size(); ++i) {
      ChannelEstimate& estimate = estimates[i];
      estimate.time = peaks[i].time - offset;
      estimate.bin = peaks[i].bin;
      unsigned phases = song.phases[static_cast<size_t>(&peaks[i] - song.peaks.data())];
      std::array<float, 2 * ChannelEstimate::kLags> parts{};
      for (const PhaseCell cell : kPhaseCells) {
        const float x = (phases & 1U) != 0 ? -1 : 1;
        const float y = (phases & 2U) != 0 ? -1 : 1;
        phases >>= 2U;
        const int8_t* const heard =
            phasors.at(estimate.time + cell.time + ChannelEstimate::lag(0), estimate.bin + cell.bin);
#pragma GCC unroll 1
        for (size_t at = 0; at < parts.size(); at += 2) {
          const auto real = static_cast<float>(heard[at]);
          const auto imaginary = static_cast<float>(heard[at + 1]);
          parts[at] += x * real + y * imaginary;
          parts[at + 1] += x * imaginary - y * real;
        }
      }
      constexpr float kUsualPart = 128;
      std::array<float, 2 * ChannelEstimate::kLags> squares;
      for (size_t at = 0; at < parts.size(); ++at) squares[at] = parts[at] * parts[at];
      estimate.size = std::sqrt(mean_of(squares) + 1) / kUsualPart;
      const float gain = 1 / (kUsualPart * std::sqrt(estimate.size * std::sqrt(crowding[peaks[i].bin])));
      for (size_t at = 0; at < parts.size(); ++at) estimate.parts[at] = gain * parts[at];
    }
  });
  return estimates;
}

}  // namespace earmark
