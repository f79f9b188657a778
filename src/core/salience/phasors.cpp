#include "core/salience/phasors.h"

#include <cstring>

#include "core/base/simd.h"

namespace earmark {
namespace {

/// A frame has at most five times its level's power, and a transform's parts are doubled.
constexpr float kScale = 28;
constexpr int kLastBin = kHighestBin + 1;

/// e to the `power`, to within 4 %.
float rough_exp(float power) {
  constexpr float kBitsANat = (1 << 23) * std::numbers::log2e_v<float>;
  return std::bit_cast<float>(0x3F800000 - 470'000 + static_cast<int32_t>(power * kBitsANat));
}

int8_t to_byte(float value) { return static_cast<int8_t>(std::min(std::max(value, -127.0F), 127.0F)); }

}  // namespace

Phasors::Phasors(const Sound& sound)
    : frames_(sound.frames()),
      stride_(static_cast<size_t>(frames_ + 1) / 2 * 2 + size_t{2} * kMargin),
      values_(size_t{2} * (kLastBin + 1) * stride_) {
  std::vector<float> padded(kWindowSamples / 2);
  padded.reserve(sound.samples.size() + kWindowSamples + kHopSamples);
  padded.insert(padded.end(), sound.samples.begin(), sound.samples.end());
  padded.resize(sound.spectra.size() * kHopSamples + kWindowSamples);
  Transform transform(kWindowSamples);
  // Frames are laid out a few at a time, since each one touches every bin's row.
  constexpr Frames kBatch = 16;
  static_assert(kBatch <= kMargin && kMargin % 2 == 0);
  using Bytes = std::array<int8_t, size_t{2} * kBins>;
  std::array<Bytes, kBatch> batch{};
  for (Frames time = 0; time < frames_; ++time) {
    Row real;
    Row imaginary;
    transform.take({&padded[static_cast<size_t>(time) * kHopSamples], kWindowSamples});
    transform.parts(real, imaginary);
    const Row& level = sound.spectra[static_cast<size_t>(time)].level;
    Bytes bytes;
    vectorised([&] {
      for (size_t bin = 0; bin < kBins; ++bin) {
        const float gain = kScale * rough_exp(-level[bin] / 2);
        bytes[2 * bin] = to_byte(gain * real[bin]);
        bytes[2 * bin + 1] = to_byte(gain * imaginary[bin]);
      }
    });
    const Frames filled = time % kBatch + 1;
    batch[static_cast<size_t>(filled - 1)] = bytes;
    if (filled < kBatch && time + 1 < frames_) continue;
    std::fill(batch.begin() + filled, batch.end(), Bytes{});
    for (int bin = 0; bin <= kLastBin; ++bin) {
      for (Frames odd = 0; odd < 2; ++odd) {
        int8_t* const row = &values_[place_of(time + 1 - filled + odd, bin)];
        for (size_t i = 0; i < kBatch; i += 2)
          std::memcpy(row + i, &batch[i + odd][2 * static_cast<size_t>(bin)], 2);
      }
    }
  }
}

}  // namespace earmark
