#include "core/salience/network_input.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/salience/parameters.h"

namespace earmark {
namespace {

constexpr size_t kLonger = 4;
constexpr size_t kLongSamples = kWindowSamples * kLonger;
constexpr size_t kShortSamples = kWindowSamples / 2;
constexpr float kWidestInput = 8;

float scaled(float value, float unit) { return smaller(larger(value, -kWidestInput), kWidestInput) / unit; }

float scanned_mean(const Row& row) { return mean_of(std::span(row).subspan(kLowestBin, kScannedBins)); }

const Row& heights() {
  static const Row row = [] {
    Row values{};
    for (size_t bin = 0; bin < kBins; ++bin) values[bin] = std::log(static_cast<float>(bin + 1) / 150);
    return values;
  }();
  return row;
}

}  // namespace

NetworkInput::NetworkInput(const Sound& sound)
    : sound_(sound),
      past_(static_cast<size_t>((sound.frames() + kFramesAStep - 1) / kFramesAStep)),
      future_(past_.size()),
      long_(kLongSamples),
      short_(kShortSamples) {
  vectorised([&] {
    for (const Spectrum& each : sound.spectra)
      floor_ = larger(floor_, scanned_mean(each.level) - kInputDepth);
    const auto run = [&](std::vector<Row>& means, int first, int direction, float reach) {
      Row mean{};
      const float floor = floor_;
      for (int count = 0; count < steps(); ++count) {
        const int step = first + direction * count;
        const Row& level = spectrum(step * kFramesAStep).level;
        const float rate = 1 / std::min(static_cast<float>(count + 1), reach);
        for (size_t bin = 0; bin < kBins; ++bin) mean[bin] += rate * (larger(level[bin], floor) - mean[bin]);
        means[static_cast<size_t>(step)] = mean;
      }
    };
    run(past_, 0, 1, kPastSteps);
    run(future_, steps() - 1, -1, kFutureSteps);
  });
}

const Spectrum& NetworkInput::spectrum(Frames time) const {
  return sound_.spectra[static_cast<size_t>(std::clamp(time, 0, sound_.frames() - 1))];
}

std::span<const float> NetworkInput::samples_around(Frames time, size_t size) {
  const ptrdiff_t first = ptrdiff_t{time} * kHopSamples - static_cast<ptrdiff_t>(size / 2);
  const ptrdiff_t count = std::ssize(sound_.samples);
  if (first >= 0 && first + static_cast<ptrdiff_t>(size) <= count)
    return sound_.samples.subspan(static_cast<size_t>(first), size);
  frame_.resize(size);
  for (size_t i = 0; i < size; ++i) {
    const ptrdiff_t nearest = std::clamp<ptrdiff_t>(first + static_cast<ptrdiff_t>(i), 0, count - 1);
    frame_[i] = sound_.samples[static_cast<size_t>(nearest)];
  }
  return frame_;
}

void NetworkInput::write(int step, float* out, size_t stride) {
  const Frames time = step * kFramesAStep;
  std::array<float, kLongSamples / 2> long_power;
  std::array<float, kShortSamples / 2> short_power;
  long_.power(samples_around(time, kLongSamples), long_power);
  short_.power(samples_around(time, kShortSamples), short_power);
  const Spectrum& now = spectrum(time);
  const Row& before = spectrum(time - 1).level;
  const Row& after = spectrum(time + 1).level;
  const Row& past = past_[static_cast<size_t>(step)];
  const Row& future = future_[static_cast<size_t>(step)];
  const Row& height = heights();
  const float floor = floor_;
  const float least_power = std::exp(floor);
  vectorised([&] {
    const auto fill = [&](size_t feature, auto value) {
      float* __restrict const values = out + feature * stride;
      for (size_t i = 0; i < kScannedBins; ++i) values[i] = value(kLowestBin + i);
    };
    const auto level = [&](size_t bin) { return larger(now.level[bin], floor); };
    const float loudness = (scanned_mean(past) + scanned_mean(future)) / 2;
    Row spread_short;  // the short window has half as many bins
    for (size_t i = 0; i + 1 < short_power.size(); ++i) {
      spread_short[2 * i] = 2 * short_power[i];
      spread_short[2 * i + 1] = short_power[i] + short_power[i + 1];
    }
    fill(0, [&](size_t bin) { return scaled(now.whitened[bin], 1.25F); });
    fill(1, [&](size_t bin) { return scaled(larger(after[bin], floor) - larger(before[bin], floor), 0.5F); });
    fill(2, [&](size_t bin) { return scaled(level(bin) - past[bin], 1.25F); });
    fill(3, [&](size_t bin) { return scaled(level(bin) - future[bin], 1.25F); });
    fill(4, [&](size_t bin) {
      const float* const near = &long_power[kLonger * bin - kLonger / 2];
      const float most = larger(larger(near[1], near[2]), larger(near[3], (near[0] + near[4]) / 2));
      return scaled(quick_log(most / kLonger + least_power) - level(bin) - 0.5F, 0.8F);
    });
    fill(5, [&](size_t bin) { return scaled(quick_log(spread_short[bin] + least_power) - level(bin), 1); });
    fill(6, [&](size_t bin) {
      return scaled(larger(now.level[bin] - now.whitened[bin], floor) - loudness, 2.5F);
    });
    fill(7, [&](size_t bin) { return height[bin]; });
  });
}

}  // namespace earmark
