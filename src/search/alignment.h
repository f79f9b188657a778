#pragma once

#include <cmath>

#include "fingerprint/peak.h"
#include "store/catalogue.h"

namespace earmark {

/// Speed, tempo and pitch are searched this far either way.
constexpr double kMostChange = 0.105;

/// A guess at how a clip lies over a song.
struct Alignment {
  SongId song = 0;
  double offset = 0;  ///< the song's frame at the clip's frame 0
  double tempo = 1;
  double pitch = 1;

  [[nodiscard]] double song_time(double clip_time) const { return offset + clip_time * tempo; }
  [[nodiscard]] double clip_time(double song_time) const { return (song_time - offset) / tempo; }
  [[nodiscard]] bool changed() const { return tempo != 1 || pitch != 1; }

  /// At other factors, with the clip's frame `pivot` held in place.
  [[nodiscard]] Alignment rescaled(double new_tempo, double new_pitch, double pivot) const {
    return {song, song_time(pivot) - pivot * new_tempo, new_tempo, new_pitch};
  }

  /// For a clip that starts `frames` later in the same sound.
  [[nodiscard]] Alignment advanced(double frames) const { return {song, song_time(frames), tempo, pitch}; }

  /// Calls `visit(peak)` for the song's peaks that fall in the clip's frames from `begin` up to `end`,
  /// moved to the clip's time and bins.
  template <class Visit>
  void project(std::span<const Peak> peaks, Frames begin, Frames end, Visit visit) const {
    const auto first = static_cast<Frames>(std::ceil(song_time(begin - 0.499)));
    const auto last = static_cast<Frames>(std::floor(song_time(end - 0.501)));
    const double pace = 1 / tempo;
    for (const Peak& peak : between(peaks, first, last + 1)) {
      // Both are positive before they are cut to whole numbers, so adding a half rounds them.
      const double time = (peak.time - offset) * pace - begin + 0.5;
      const double bin = peak.bin * pitch + 0.5;
      if (bin < kLowestBin || bin >= kHighestBin + 1) continue;
      visit(Peak{begin + static_cast<Frames>(time), static_cast<uint16_t>(bin), peak.rank});
    }
  }

  /// All the song's peaks that fall in a clip of `frames`.
  [[nodiscard]] Peaks projected(std::span<const Peak> peaks, Frames frames) const {
    Peaks inside;
    project(peaks, 0, frames, [&](const Peak& peak) { inside.push_back(peak); });
    return inside;
  }
};

}  // namespace earmark
