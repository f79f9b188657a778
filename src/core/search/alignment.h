#pragma once

#include <cmath>

#include "core/fingerprint/peak.h"

namespace earmark {

/// A warped record's swing in pitch. It moves a peak in time by far less than a frame.
struct Wow {
  double depth = 0;  ///< as a share of the pitch
  double radians_a_frame = 0;
  double phase = 0;  ///< at the clip's frame 0

  bool operator==(const Wow&) const = default;
  [[nodiscard]] double at(double clip_time) const {
    return depth == 0 ? 1 : 1 + depth * std::sin(phase + radians_a_frame * clip_time);
  }
};

/// A guess at how a clip lies over a song.
struct Alignment {
  SongId song = 0;
  double offset = 0;  ///< the song's frame at the clip's frame 0
  double tempo = 1;
  double pitch = 1;
  Wow wow = {};

  bool operator==(const Alignment&) const = default;
  [[nodiscard]] double song_time(double clip_time) const { return offset + clip_time * tempo; }
  [[nodiscard]] double clip_time(double song_time) const { return (song_time - offset) / tempo; }
  [[nodiscard]] bool changed() const { return tempo != 1 || pitch != 1; }
  /// Whether the tempo changed, and not simply with the pitch.
  [[nodiscard]] bool stretched() const { return tempo != 1 && tempo != pitch; }

  /// At other factors, with the clip's frame `pivot` held in place.
  [[nodiscard]] Alignment rescaled(double new_tempo, double new_pitch, double pivot) const {
    return {song, song_time(pivot) - pivot * new_tempo, new_tempo, new_pitch, wow};
  }

  /// For a clip that starts `frames` later in the same sound.
  [[nodiscard]] Alignment advanced(double frames) const {
    return {song,
            song_time(frames),
            tempo,
            pitch,
            {wow.depth, wow.radians_a_frame, wow.phase + wow.radians_a_frame * frames}};
  }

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
      const double bin = peak.bin * pitch * wow.at(time + begin) + 0.5;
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

struct Proposal {
  Alignment alignment;
  float votes = 0;  ///< matching keys, by their weight and their support
};

}  // namespace earmark
