#include "core/fingerprint/peak_picker.h"

namespace earmark {
namespace {

constexpr Frames kRankingBatch = 64;
constexpr Frames kRankingLag = kFrameReach + kRivalReach;
static_assert(kRankingBatch + kRankingLag <= PeakPicker::kMostLag);

}  // namespace

void PeakPicker::push(const Spectrum& spectrum) {
  finder_.push(spectrum);
  if (finder_.now() % kRankingBatch == 0) rank_before(finder_.now() - kRankingLag);
}

Peaks PeakPicker::finish() {
  finder_.finish();
  rank_before(finder_.now());
  return std::move(peaks_);
}

void PeakPicker::rank_before(Frames time) {
  finder_.found().add_strongest(ranked_, time, density_, peaks_);
  ranked_ = time;
  finder_.drop_before(time - kRivalReach);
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

}  // namespace earmark
