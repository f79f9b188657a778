#pragma once

#include "core/salience/clip_pairs.h"
#include "core/salience/surface.h"

namespace earmark {

/// What one way of listening made of a window of sound.
struct Hearing {
  /// At almost no cost, from the peaks that the sound would have as a song.
  static Hearing plain(Peaks own_peaks, Frames frames);
  /// From the ear's salience.
  static Hearing close(Peaks own_peaks, std::vector<Odds> salience);

  Peaks own_peaks;
  std::vector<Odds> salience;
  Surface surface;
  std::vector<Summit> summits;  ///< none if it is plain
  std::vector<Claim> claims;

  [[nodiscard]] Frames frames() const { return surface.frames(); }
  /// From 0 for sound that is buried in noise, to 1 for sound whose strong peaks are plain.
  [[nodiscard]] double clarity() const;
  [[nodiscard]] float nats(const Peak& peak) const {
    return salience[static_cast<size_t>(peak.time)].nats(peak);
  }
};

}  // namespace earmark
