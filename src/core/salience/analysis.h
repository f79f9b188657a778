#pragma once

#include "core/salience/clip_landmarks.h"
#include "core/salience/salience_map.h"

namespace earmark {

/// A window's salience, in each form that the search and the judge read it in.
struct Analysis {
  /// At almost no cost, from the peaks that the sound would have as a song.
  static Analysis by_peaks(Peaks own_peaks, Frames frames);
  /// From the network's salience.
  static Analysis by_network(Peaks own_peaks, std::vector<SalienceFrame> salience);

  Peaks own_peaks;
  std::vector<SalienceFrame> salience;
  SalienceMap map;
  std::vector<SalientPoint> points;  ///< only by the network
  std::vector<LikelyPeak> likely_peaks;

  [[nodiscard]] Frames frames() const { return map.frames(); }
  /// About how many of its song's strong peaks the sound shows beyond doubt.
  [[nodiscard]] double sure_peaks() const;
  /// From 0 for sound that is too short or too buried in noise to show many, to 1 for sound that shows
  /// plenty.
  [[nodiscard]] double clarity() const;
  [[nodiscard]] float nats(const Peak& peak) const {
    return salience[static_cast<size_t>(peak.time)].nats(peak);
  }
};

}  // namespace earmark
