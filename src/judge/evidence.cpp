#include "judge/evidence.h"

#include "fingerprint/keys.h"
#include "judge/confidence_weights.h"

namespace earmark {
namespace {

struct RunningZ {
  float sum = 0;
  float variance = 1;

  void add(float value, float its_variance) {
    sum += value;
    variance += its_variance;
  }
  [[nodiscard]] float z() const { return sum / std::sqrt(variance); }
};

}  // namespace

std::array<float, Evidence::kFeatures> Evidence::features() const {
  const auto soft = [](float value) { return std::asinh(value / 2); };
  const float length = std::log(seconds);
  return {1,
          soft(z),
          soft(rival),
          soft(field),
          soft(z - rival),
          soft(off_beat),
          soft(weaker_half),
          soft(weaker_band),
          soft(weak_peaks),
          soft(promised),
          salience,
          clarity,
          std::log(peaks + 10),
          std::log(keys + 2),
          length,
          std::log(library_hours + 0.1F),
          changed ? 1.0F : 0.0F,
          std::clamp(z / (promised + 1), 0.0F, 1.5F),
          missing};
}

void examine(const Surface& surface, std::span<const Peak> song, const Fit& fit, Evidence& evidence) {
  constexpr std::array<Frames, 6> kOffBeats{-30, -22, -14, 14, 22, 30};
  static_assert(kOffBeats.back() <= Surface::kMargin);
  const Peaks peaks = fit.alignment.projected(song, surface.frames());
  evidence.z = fit.z;
  evidence.changed = fit.alignment.changed();
  evidence.peaks = static_cast<float>(peaks.size());
  if (peaks.empty()) return;

  Peaks by_bin = peaks;
  const auto median = by_bin.begin() + std::ssize(by_bin) / 2;
  std::ranges::nth_element(by_bin, median, {}, &Peak::bin);
  std::array<RunningZ, 2> halves;
  std::array<RunningZ, 2> bands;
  RunningZ promised;
  float missing = 0;
  RunningZ weak;
  RunningZ off_beat;
  float weights = 0;
  float squares = 0;
  float salience = 0;
  for (size_t i = 0; i < peaks.size(); ++i) {
    const Peak& peak = peaks[i];
    const float weight = weight_of(peak);
    const float value = weight * *surface.at(peak);
    const float variance = weight * weight * surface.variance(peak.bin);
    halves[2 * i / peaks.size()].add(value, variance);
    bands[peak.bin < median->bin ? 0 : 1].add(value, variance);
    promised.add(weight * surface.promise(peak.bin), variance);
    missing += std::max(-value - weight * surface.mean(peak.bin), 0.0F);
    if (peak.rank >= kKeyedRanks) weak.add(value, variance);
    float nearby = 0;
    for (const Frames shift : kOffBeats) nearby += surface.at(peak)[shift];
    off_beat.add(weight * nearby / kOffBeats.size(), variance);
    weights += weight;
    squares += weight * weight;
    salience += value + weight * surface.mean(peak.bin);
  }
  evidence.off_beat = off_beat.z();
  evidence.weaker_half = std::min(halves[0].z(), halves[1].z());
  evidence.weaker_band = std::min(bands[0].z(), bands[1].z());
  evidence.weak_peaks = weak.z();
  evidence.promised = promised.z();
  evidence.missing = missing / weights;
  evidence.salience = salience / weights;
  evidence.clarity = std::sqrt(off_beat.variance / squares);
}

double log_odds(const Evidence& evidence, Effort effort) {
  constexpr size_t kCount = Evidence::kFeatures;
  static_assert(kSalienceModel.size() == 4 * kCount + kCount * (kCount + 1) / 2, "run tools/fit/run");
  const float* model = kSalienceModel.data();
  if (effort == Effort::sparse) model = kContrastModel.data();
  if (effort == Effort::counts) model = kCountsModel.data();
  // The model is quadratic, so it is held to the range that it was fitted on.
  auto features = evidence.features();
  for (size_t i = 0; i < kCount; ++i) {
    features[i] = (std::clamp(features[i], model[i], model[kCount + i]) - model[2 * kCount + i]) /
                  model[3 * kCount + i];
  }
  const float* weight = model + 4 * kCount;
  double sum = 0;
  for (size_t i = 0; i < kCount; ++i) {
    for (size_t j = i; j < kCount; ++j) sum += *weight++ * features[i] * features[j];
  }
  // The model levels off where its examples thin out. When nearly every peak is plainly there, none is
  // needed.
  constexpr double kPlainOdds = 12;
  const bool plain = effort != Effort::sparse && evidence.salience >= 2 &&
                     evidence.z >= std::max(20.0F, 1.5F * evidence.rival) && evidence.keys >= 60;
  return plain ? std::max(sum, kPlainOdds) : sum;
}

bool same_recording(Frames clip_frames, std::span<const Peak> one, const Alignment& on_one,
                    std::span<const Peak> other, const Alignment& on_other) {
  constexpr double kLeastShare = 0.55;  // unrelated songs share about a tenth
  return shared_peaks(on_one.projected(one, clip_frames), on_other.projected(other, clip_frames)) >=
         kLeastShare;
}

}  // namespace earmark
