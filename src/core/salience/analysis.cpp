#include "core/salience/analysis.h"

#include <cmath>

#include "core/salience/stand_ins.h"

namespace earmark {

Analysis Analysis::by_peaks(Peaks own_peaks, Frames frames) {
  std::vector<SalienceFrame> salience = peak_salience(own_peaks, frames);
  SalienceMap map(salience, own_peaks);
  std::vector<LikelyPeak> likely_peaks = as_likely_peaks(own_peaks);
  return {std::move(own_peaks), std::move(salience), std::move(map), {}, std::move(likely_peaks)};
}

Analysis Analysis::by_network(Peaks own_peaks, std::vector<SalienceFrame> salience) {
  SalienceMap map(salience);
  std::vector<SalientPoint> points = salient_points_of(salience);
  std::vector<LikelyPeak> likely_peaks = likely_peaks_of(salience, points);
  return {std::move(own_peaks), std::move(salience), std::move(map), std::move(points),
          std::move(likely_peaks)};
}

double Analysis::sure_peaks() const {
  double sure = 0;
  for (const LikelyPeak& likely : likely_peaks) sure += likely.strong * likely.strong;
  return sure;
}

double Analysis::clarity() const {
  return std::log(std::clamp(sure_peaks(), kBuriedPeaks, kClearPeaks) / kBuriedPeaks) /
         std::log(kClearPeaks / kBuriedPeaks);
}

}  // namespace earmark
