#include "fingerprint/spectrogram.h"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "support/simd.h"

namespace earmark {

/// What FFTW reads and writes.
struct FftArrays {
  alignas(64) std::array<float, kWindowSamples> in;
  alignas(64) std::array<float, kWindowSamples + 2> out;

  fftwf_complex* complex_out() { return reinterpret_cast<fftwf_complex*>(out.data()); }
};

namespace {

constexpr int kReach = 2;  // frames on each side that are averaged
constexpr int kAveraged = 2 * kReach + 1;
constexpr int kWhiteningBins = 64;
/// Power more than 70 dB below a frame's mean is rounding noise, and must not make peaks.
constexpr float kRelativeFloor = 1e-7F;
constexpr float kSilentPower = 1.2664e-14F;  // e to the kSilentLevel
constexpr size_t kLanes = 16;

/// One plan serves every thread: FFTW's planner is not thread-safe, but running a plan is.
fftwf_plan shared_plan() {
  static fftwf_plan plan = [] {
    FftArrays arrays{};
    return fftwf_plan_dft_r2c_1d(kWindowSamples, arrays.in.data(), arrays.complex_out(),
                                 FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  }();
  return plan;
}

const std::array<float, kWindowSamples>& hann_window() {
  static const auto window = [] {
    std::array<float, kWindowSamples> values{};
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = static_cast<float>(
          0.5 - 0.5 * std::cos(2 * std::numbers::pi * static_cast<double>(i) / kWindowSamples));
    }
    return values;
  }();
  return window;
}

/// ln x to within 1e-5, in a form that vectorises: x = m·2^e, and ln m = 2·artanh((m − 1)/(m + 1)).
float quick_log(float x) {
  constexpr int32_t kRootOfHalf = 0x3F3504F3;
  const int32_t exponent = (std::bit_cast<int32_t>(x) - kRootOfHalf) >> 23;
  const auto mantissa = std::bit_cast<float>(std::bit_cast<int32_t>(x) - exponent * (1 << 23));
  const float s = (mantissa - 1) / (mantissa + 1);
  return static_cast<float>(exponent) * std::numbers::ln2_v<float> +
         s * (2 + s * s * (2.0F / 3 + s * s * 0.4F));
}

float mean_of(std::span<const float> values) {
  std::array<float, kLanes> sums{};
  for (size_t i = 0; i < values.size(); i += kLanes) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += values[i + lane];
  }
  float sum = 0;
  for (const float part : sums) sum += part;
  return sum / static_cast<float>(values.size());
}

/// Sums of 4, 16 and then 64 neighbours, over the used bins mirrored at both ends.
void whiten(Spectrum& spectrum) {
  constexpr int kHalf = kWhiteningBins / 2;
  constexpr int kFirst = kLowestBin / 2;
  constexpr int kLast = kHighestBin + 4;
  std::array<float, kBins + kWhiteningBins + kLanes> padded{};
  std::array<float, kBins + kWhiteningBins> fours;
  std::array<float, kBins + 48> sixteens;
  std::ranges::copy(spectrum.level, &padded[kHalf]);
  for (int bin = -kHalf; bin < kFirst; ++bin) padded[kHalf + bin] = spectrum.level[2 * kFirst - bin];
  for (int bin = kLast + 1; bin < kBins + kHalf; ++bin) padded[kHalf + bin] = spectrum.level[2 * kLast - bin];
  for (size_t i = 0; i < fours.size(); ++i)
    fours[i] = (padded[i] + padded[i + 1]) + (padded[i + 2] + padded[i + 3]);
  for (size_t i = 0; i < sixteens.size(); ++i)
    sixteens[i] = (fours[i] + fours[i + 4]) + (fours[i + 8] + fours[i + 12]);
  for (size_t i = 0; i < kBins; ++i) {
    const float sum = (sixteens[i] + sixteens[i + 16]) + (sixteens[i + 32] + sixteens[i + 48]);
    spectrum.whitened[i] = spectrum.level[i] - sum / kWhiteningBins;
  }
}

}  // namespace

struct Spectrogram::Buffers {
  FftArrays transform;
  alignas(64) std::array<Row, kAveraged> power;
  alignas(64) Spectrum spectrum;
};

Spectrogram::Spectrogram(Sink sink)
    : sink_(std::move(sink)), buffers_(std::make_unique<Buffers>()), pending_(kWindowSamples / 2) {}

Spectrogram::~Spectrogram() = default;

void Spectrogram::push(std::span<const float> samples) {
  if (samples.empty()) return;
  // The padding at each end repeats the nearest sample: a step from zero to a DC offset would be a click.
  if (samples_ == 0) std::ranges::fill(pending_, samples.front());
  samples_ += std::ssize(samples);
  pending_.insert(pending_.end(), samples.begin(), samples.end());
  transform_ready_frames();
}

void Spectrogram::finish() {
  const int64_t frames = (samples_ + kHopSamples - 1) / kHopSamples;
  if (frames == 0) return;
  const auto missing = static_cast<size_t>(frames + kReach - transformed_);
  pending_.resize(kWindowSamples + (missing - 1) * kHopSamples, float{pending_.back()});
  transform_ready_frames();
}

void Spectrogram::transform_ready_frames() {
  FftArrays& transform = buffers_->transform;
  const auto& window = hann_window();
  size_t start = 0;
  for (; start + kWindowSamples <= pending_.size(); start += kHopSamples) {
    vectorised([&] {
      const std::span frame(&pending_[start], kWindowSamples);
      const float offset = mean_of(frame);
      for (size_t i = 0; i < kWindowSamples; ++i) transform.in[i] = (frame[i] - offset) * window[i];
    });
    fftwf_execute_dft_r2c(shared_plan(), transform.in.data(), transform.complex_out());
    Row& power = buffers_->power[static_cast<size_t>(transformed_ % kAveraged)];
    vectorised([&] {
      const auto& out = transform.out;
      for (size_t i = 0; i < kBins; ++i) power[i] = out[2 * i] * out[2 * i] + out[2 * i + 1] * out[2 * i + 1];
    });
    if (++transformed_ > kReach) emit();
  }
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<ptrdiff_t>(start));
}

void Spectrogram::emit() {
  Spectrum& spectrum = buffers_->spectrum;
  const auto& power = buffers_->power;
  vectorised([&] {
    for (size_t i = 0; i < kBins; ++i) {
      spectrum.level[i] =
          (power[0][i] + power[1][i] + power[2][i] + power[3][i] + power[4][i]) * (1.0F / kAveraged);
    }
    const float floor = kSilentPower + kRelativeFloor * mean_of(spectrum.level);
    for (float& level : spectrum.level) level = quick_log(level + floor);
    whiten(spectrum);
  });
  sink_(spectrum);
}

std::vector<Spectrum> spectra_of(std::span<const float> samples) {
  std::vector<Spectrum> spectra;
  spectra.reserve(samples.size() / kHopSamples + 1);
  Spectrogram spectrogram([&](const Spectrum& spectrum) { spectra.push_back(spectrum); });
  spectrogram.push(samples);
  spectrogram.finish();
  return spectra;
}

}  // namespace earmark
