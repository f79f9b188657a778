#include "core/fingerprint/spectrogram.h"

#include <algorithm>

#include "core/base/simd.h"

namespace earmark {
namespace {

constexpr int kAveraged = 2 * kAveragingReach + 1;
constexpr int kWhiteningBins = 64;
constexpr float kSilentPower = 1.2664e-14F;  // e to the kSilentLevel
constexpr size_t kLanes = 16;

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
  Transform transform{kWindowSamples};
  alignas(64) std::array<Row, kAveraged> power;
  alignas(64) Spectrum spectrum;
};

Spectrogram::Spectrogram(Sink sink, Watcher watcher)
    : sink_(std::move(sink)),
      watcher_(std::move(watcher)),
      buffers_(std::make_unique<Buffers>()),
      pending_(kWindowSamples / 2) {}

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
  const auto missing = static_cast<size_t>(frames + kAveragingReach - transformed_);
  pending_.resize(kWindowSamples + (missing - 1) * kHopSamples, float{pending_.back()});
  transform_ready_frames();
}

void Spectrogram::transform_ready_frames() {
  size_t start = 0;
  for (; start + kWindowSamples <= pending_.size(); start += kHopSamples) {
    buffers_->transform.power({&pending_[start], kWindowSamples},
                              buffers_->power[static_cast<size_t>(transformed_ % kAveraged)]);
    if (watcher_) watcher_(buffers_->transform);
    if (++transformed_ > kAveragingReach) emit();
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
