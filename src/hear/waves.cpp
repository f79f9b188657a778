#include "hear/waves.h"

#include <cstring>

#include "support/simd.h"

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

Waves::Waves(const Sound& sound)
    : frames_(sound.frames()),
      stride_(static_cast<size_t>(frames_ + 1) / 2 * 2 + size_t{2} * kMargin),
      values_(size_t{2} * (kLastBin + 1) * stride_) {
  std::vector<float> padded(kWindowSamples / 2);
  padded.reserve(sound.samples.size() + kWindowSamples + kHopSamples);
  padded.insert(padded.end(), sound.samples.begin(), sound.samples.end());
  padded.resize(sound.spectra.size() * kHopSamples + kWindowSamples);
  Transform transform(kWindowSamples);
  for (Frames time = 0; time < frames_; ++time) {
    Row real;
    Row imaginary;
    transform.take({&padded[static_cast<size_t>(time) * kHopSamples], kWindowSamples});
    transform.parts(real, imaginary);
    const Row& level = sound.spectra[static_cast<size_t>(time)].level;
    std::array<int8_t, size_t{2} * kBins> bytes;
    vectorised([&] {
      for (size_t bin = 0; bin < kBins; ++bin) {
        const float gain = kScale * rough_exp(-level[bin] / 2);
        bytes[2 * bin] = to_byte(gain * real[bin]);
        bytes[2 * bin + 1] = to_byte(gain * imaginary[bin]);
      }
    });
    int8_t* const column = &values_[place_of(time, 0)];
    const size_t step = 2 * stride_;
    for (size_t bin = 0; bin <= kLastBin; ++bin) std::memcpy(column + bin * step, &bytes[2 * bin], 2);
  }
}

}  // namespace earmark
