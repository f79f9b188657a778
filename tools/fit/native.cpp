// The signal path for native.py, so that the networks are fitted on what the program will compute.

#include "core/fingerprint/peak_picker.h"
#include "core/fingerprint/settings.h"
#include "core/follow/classifier.h"
#include "core/salience/network_input.h"

extern "C" {

/// Writes the time, bin and rank of at most `room` peaks, and returns how many.
[[gnu::visibility("default")]] size_t earmark_peaks(const float* samples, size_t count, int32_t* out,
                                                    size_t room) {
  using namespace earmark;
  Peaks peaks = peaks_of(spectra_of({samples, count}), Settings().density);
  peaks.resize(std::min(peaks.size(), room));
  for (const Peak& peak : peaks) {
    for (const int value : {peak.time, int{peak.bin}, int{peak.rank}}) *out++ = value;
  }
  return peaks.size();
}

/// Writes the features by step, feature and bin.
[[gnu::visibility("default")]] void earmark_network_input(const float* samples, size_t count, float* out) {
  using namespace earmark;
  const std::vector<Spectrum> spectra = spectra_of({samples, count});
  NetworkInput features({{samples, count}, spectra});
  for (int step = 0; step < features.steps(); ++step, out += NetworkInput::kCount * kScannedBins)
    features.write(step, out, kScannedBins);
}

[[gnu::visibility("default")]] void earmark_band_features(const float* samples, size_t count, float* out) {
  using namespace earmark;
  const std::vector<Spectrum> spectra = spectra_of({samples, count});
  for (const BandFeatures& hop : band_features_of({{samples, count}, spectra}))
    out = std::ranges::copy(hop, out).out;
}
}
