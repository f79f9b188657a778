#include "fingerprint/peak_picker.h"

#include <climits>
#include <cmath>
#include <limits>

#include "fingerprint/flagged_bins.h"
#include "support/simd.h"

namespace earmark {
namespace {

// A peak is the highest point of the surface within these reaches.
constexpr int kBinReach = 3;
constexpr Frames kFrameReach = 4;
constexpr size_t kRing = 2 * kFrameReach + 1;
// It is then ranked among the other peaks within this reach.
constexpr Frames kRivalReach = 31;
constexpr Frames kRankingBatch = 64;
static_assert(kRankingBatch + kFrameReach + kRivalReach <= PeakPicker::kMostLag);

// The surface is the level, partly whitened, less a share of its own recent past. That favours onsets,
// which survive an echo, over drones.
constexpr float kWhitenedShare = 0.4F;
constexpr float kPastShare = 0.55F;
constexpr float kPastFrames = 100;
// Strength is the surface plus a share of the level, as loud peaks outlast noise, plus a tilt towards
// high bins, where voices and crowds are weak.
constexpr float kLevelShare = 0.7F;
constexpr float kTilt = 1.3F;

constexpr float kQuietestPeak = kSilentLevel + 4;
constexpr float kNothing = -std::numeric_limits<float>::infinity();

size_t slot_of(Frames time) { return static_cast<size_t>(time) % kRing; }

}  // namespace

struct PeakPicker::Rows {
  alignas(64) Row past;
  std::array<Row, kRing> surface;
  std::array<Row, kRing> widened;  ///< the surface's maximum over ±kBinReach
  std::array<Row, kRing> level;
};

PeakPicker::PeakPicker(int density) : density_(density), rows_(std::make_unique<Rows>()) {
  for (Row& row : rows_->widened) row.fill(kNothing);
}

PeakPicker::~PeakPicker() = default;

void PeakPicker::push(const Spectrum& spectrum) {
  const size_t slot = slot_of(frames_);
  const float rate = 1 / std::min(static_cast<float>(frames_ + 1), kPastFrames);
  vectorised([&] {
    Row& surface = rows_->surface[slot];
    Row& past = rows_->past;
    for (size_t bin = 0; bin < kBins; ++bin) {
      const float value =
          kWhitenedShare * spectrum.whitened[bin] + (1 - kWhitenedShare) * spectrum.level[bin];
      past[bin] += rate * (value - past[bin]);
      surface[bin] = value - kPastShare * past[bin];
    }
    for (int bin = kLowestBin; bin < kLowestBin + kScannedBins; ++bin) {
      float most = surface[bin - kBinReach];
      for (int step = 1 - kBinReach; step <= kBinReach; ++step) most = larger(most, surface[bin + step]);
      rows_->widened[slot][bin] = most;
    }
    rows_->level[slot] = spectrum.level;
  });
  if (frames_ >= kFrameReach) find_maxima(frames_ - kFrameReach);
  if (++frames_ % kRankingBatch == 0) keep_strongest(frames_ - kFrameReach - kRivalReach);
}

Peaks PeakPicker::finish() {
  for (Frames time = frames_; time < frames_ + kFrameReach; ++time) {
    rows_->widened[slot_of(time)].fill(kNothing);
    if (time >= kFrameReach) find_maxima(time - kFrameReach);
  }
  keep_strongest(frames_);
  return std::move(peaks_);
}

void PeakPicker::find_maxima(Frames time) {
  const Row& surface = rows_->surface[slot_of(time)];
  const Row& level = rows_->level[slot_of(time)];
  std::array<uint8_t, kBins> is_maximum;
  vectorised([&] {
    const std::array<Row, kRing>& widened = rows_->widened;
    const Row& values = surface;
    std::array<uint8_t, kBins> flags;
    for (size_t bin = 0; bin < kBins; ++bin) {
      float most = widened[0][bin];
      for (size_t slot = 1; slot < kRing; ++slot) most = larger(most, widened[slot][bin]);
      flags[bin] = values[bin] >= most ? 1 : 0;
    }
    is_maximum = flags;
  });
  for_each_flagged_bin(is_maximum, [&](uint16_t bin) {
    if (level[bin] < kQuietestPeak || surface[bin] == surface[bin - 1]) return;  // silence, or a plateau
    maxima_.push_back({time, bin, 0});
    strengths_.push_back(surface[bin] + kLevelShare * level[bin] + kTilt * std::log(static_cast<float>(bin)));
  });
}

void PeakPicker::keep_strongest(Frames before) {
  size_t first = 0;
  size_t last = 0;
  vectorised([&] {
    for (; unjudged_ < maxima_.size() && maxima_[unjudged_].time < before; ++unjudged_) {
      const Peak& peak = maxima_[unjudged_];
      while (maxima_[first].time < peak.time - kRivalReach) ++first;
      while (last < maxima_.size() && maxima_[last].time <= peak.time + kRivalReach) ++last;
      const float strength = strengths_[unjudged_];
      int stronger = 0;
      for (size_t i = first; i < last; ++i) stronger += strengths_[i] > strength ? 1 : 0;
      if (stronger < density_)
        peaks_.push_back({peak.time, peak.bin, static_cast<uint8_t>(stronger * kRanks / density_)});
    }
  });
  maxima_.erase(maxima_.begin(), maxima_.begin() + static_cast<ptrdiff_t>(first));
  strengths_.erase(strengths_.begin(), strengths_.begin() + static_cast<ptrdiff_t>(first));
  unjudged_ -= first;
}

Peaks peaks_of(std::span<const Spectrum> spectra, int density) {
  PeakPicker picker(density);
  constexpr size_t kCacheLine = 64;
  for (const Spectrum& spectrum : spectra) {
    // A window of them is larger than the processor's nearer caches.
    for (size_t at = 0; &spectrum != &spectra.back() && at < sizeof spectrum; at += kCacheLine)
      __builtin_prefetch(reinterpret_cast<const char*>(&spectrum + 1) + at);
    picker.push(spectrum);
  }
  return picker.finish();
}

Peaks maxima_of(std::span<const Spectrum> spectra) { return peaks_of(spectra, INT_MAX); }

}  // namespace earmark
