// The signal path for native.py, so that the networks are fitted on what the program will compute, and can be
// held to what it makes of them.

#include "core/fingerprint/peak_picker.h"
#include "core/fingerprint/settings.h"
#include "core/follow/classifier.h"
#include "core/judge/judge.h"
#include "core/salience/network.h"
#include "core/salience/network_input.h"

extern "C" {

/// A list of features, by the name that the weights give it. Valid until the next call.
[[gnu::visibility("default")]] const char* earmark_features(const char* list) {
  using namespace earmark;
  static std::string names;
  const std::string_view name = list;
  names = name == "point"   ? names_of(NetworkInput::kFeatures)
          : name == "band"  ? names_of(kBandFeatures)
          : name == "token" ? names_of(kTokenFeatures)
                            : names_of(kMatchFeatures);
  return names.c_str();
}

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

/// Writes the nats by frame, grade and bin.
[[gnu::visibility("default")]] void earmark_salience(const float* samples, size_t count, float* out) {
  using namespace earmark;
  const std::vector<Spectrum> spectra = spectra_of({samples, count});
  for (const SalienceFrame& frame : salience({{samples, count}, spectra})) {
    for (const auto& grade : frame.steps) {
      for (const int8_t steps : std::span(grade).subspan(kLowestBin, kScannedBins))
        *out++ = steps / kStepsANat;
    }
  }
}

/// Writes the classifier's two log odds for each of `count` hops.
[[gnu::visibility("default")]] void earmark_votes(const earmark::BandFeatures* hops, size_t count,
                                                  earmark::Votes* out) {
  std::ranges::copy(earmark::votes_of({hops, count}), out);
}

[[gnu::visibility("default")]] void earmark_judge(const float* match, const earmark::Token* tokens,
                                                  size_t count, earmark::Odds* out) {
  earmark::Evidence evidence{{}, {tokens, tokens + count}};
  std::copy_n(match, evidence.match.numbers.size(), evidence.match.numbers.begin());
  *out = judge(evidence);
}
}
