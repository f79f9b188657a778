#include "core/resample/mono_stream.h"

#include <array>
#include <cmath>
#include <numeric>

#include "core/base/fail.h"
#include "core/base/simd.h"

namespace earmark {
namespace {

constexpr float kLoudestSample = 1e10F;  // some float files are scaled as 32-bit integers
constexpr double kPhaseMemorySeconds = 2;
// A channel is turned over once it cancels nine tenths of the power, and back once it cancels half.
constexpr double kTurnOver = -0.9;
constexpr double kTurnBack = -0.5;
constexpr size_t kLanes = 16;

/// Copies one channel, and pads it with zeros to the size of `out`.
void extract(const Block& block, size_t channel, std::vector<float>& out) {
  const auto channels = static_cast<size_t>(block.channels);
  const size_t frames = block.samples.size() / channels;
  const float* const in = block.samples.data() + channel;
  const auto copy = [&](auto stride) {
    for (size_t i = 0; i < frames; ++i)
      out[i] = std::abs(in[i * stride]) <= kLoudestSample ? in[i * stride] : 0;
  };
  with_channels(channels, copy);
  std::fill(out.begin() + static_cast<ptrdiff_t>(frames), out.end(), 0.0F);
}

double sum_of_products(const std::vector<float>& one, const std::vector<float>& other) {
  std::array<float, kLanes> sums{};
  for (size_t i = 0; i < one.size(); i += kLanes) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += one[i + lane] * other[i + lane];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double sum(const std::vector<float>& samples) {
  std::array<float, kLanes> sums{};
  for (size_t i = 0; i < samples.size(); i += kLanes) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += samples[i + lane];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

std::span<const float> MonoStream::push(const Block& block) {
  if (block.rate < kLeastRate || block.rate > kMostRate) {
    fail(Error::Kind::limit, "{}: a sample rate of {} Hz is outside the limits of {} to {} Hz", name_,
         block.rate, kLeastRate, kMostRate);
  }
  if (block.channels < 1 || block.channels > kMostChannels) {
    fail(Error::Kind::limit, "{}: {} channels are outside the limits of 1 to {}", name_, block.channels,
         kMostChannels);
  }
  output_.clear();
  if (block.rate != input_rate_) {
    drain();
    input_rate_ = block.rate;
  }
  if (std::ssize(block.samples) < block.channels) return output_;
  vectorised([&] { mix(block); });
  if (input_rate_ == rate_) {
    output_.insert(output_.end(), mixed_.begin(), mixed_.end());
    return output_;
  }
  if (!resampler_) resampler_.emplace(input_rate_, rate_);
  resampler_->push(mixed_, output_);
  return output_;
}

std::span<const float> MonoStream::finish() {
  output_.clear();
  drain();
  return output_;
}

void MonoStream::mix(const Block& block) {
  const auto channels = static_cast<size_t>(block.channels);
  const size_t frames = block.samples.size() / channels;
  const auto count = static_cast<double>(frames);
  const double kept = std::exp(-count / block.rate / kPhaseMemorySeconds);
  phases_.resize(channels);
  mixed_.resize((frames + kLanes - 1) / kLanes * kLanes);
  channel_.resize(mixed_.size());
  detectors_.resize(channels);
  heard_.clear();
  for (size_t channel = 0; channel < channels; ++channel) {
    if (channels == 1 || !detectors_[channel].hears_it(block, channel, kept)) heard_.push_back(channel);
  }
  if (heard_.empty()) heard_.push_back(0);
  extract(block, heard_.front(), mixed_);
  for (const size_t channel : std::span(heard_).subspan(1)) {
    extract(block, channel, channel_);
    // The means are taken out, so that a DC offset does not pass for agreement.
    const double a = sum(mixed_);
    const double b = sum(channel_);
    Phase& phase = phases_[channel];
    phase.cross = kept * phase.cross + 2 * (sum_of_products(mixed_, channel_) - a * b / count);
    phase.energy = kept * phase.energy + sum_of_products(mixed_, mixed_) +
                   sum_of_products(channel_, channel_) - (a * a + b * b) / count;
    const float sign = phase.cross < (phase.sign > 0 ? kTurnOver : kTurnBack) * phase.energy ? -1 : 1;
    phase.sign = sign;
    for (size_t i = 0; i < mixed_.size(); ++i) mixed_[i] += sign * channel_[i];
  }
  mixed_.resize(frames);
  const float share = 1 / static_cast<float>(heard_.size());
  for (float& sample : mixed_) sample *= share;
}

void MonoStream::drain() {
  if (resampler_) resampler_->finish(output_);
  resampler_.reset();
}

}  // namespace earmark
