#pragma once

#include <span>
#include <vector>

#include "core/fingerprint/transform.h"
#include "core/salience/salience_frame.h"

namespace earmark {

/// A point of a clip at which the song may well have a keyed peak.
struct SalientPoint {
  Peak peak;
  float prior = 0;  ///< a log of odds from an arbitrary base
};

/// The log of a bin's frequency, from a base in the middle of music's range.
inline float height_of(uint16_t bin) { return quick_log(static_cast<float>(bin) / 100); }

/// Points that stand above their neighbours in time, in order of time and then bin. Neighbouring bins may
/// both be salient, which gives slack in frequency just where the clip leaves doubt.
std::vector<SalientPoint> salient_points_of(std::span<const SalienceFrame> salience);
/// The `count` likeliest, in order of time; but a few hundred at least, which a short sound needs.
std::vector<SalientPoint> most_salient(std::vector<SalientPoint> points, size_t count);

/// A place where the clip says that the song has a peak, give or take two frames and a bin.
struct LikelyPeak {
  SalientPoint point;
  float chance = 0;  ///< of a peak of any grade
  float strong = 0;  ///< of a peak of the first grade
};

/// One for each hill among the points.
std::vector<LikelyPeak> likely_peaks_of(std::span<const SalienceFrame> salience,
                                        std::span<const SalientPoint> points);

/// Takes the clip's own peaks at their word.
std::vector<LikelyPeak> as_likely_peaks(std::span<const Peak> peaks);

}  // namespace earmark
