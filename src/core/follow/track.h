#pragma once

#include <memory>

#include "core/follow/trail.h"
#include "core/judge/versions.h"

namespace earmark {

/// A stream is searched again and again, so a chance match is likelier than in one clip.
constexpr double kRepeatedSearchToll = 2;

/// Another song with the same sound as a track's, as far as that has been heard.
struct Version {
  SongId song = 0;
  std::shared_ptr<const Peaks> peaks;
  double lag = 0;  ///< frames by which the sound lies later in it than in the track's song
};

/// One song being heard in a stream.
struct Track {
  /// Two sightings this close in the song are on one line.
  static constexpr Frames kSameLine = to_frames(0.5);

  int64_t number = 0;  ///< counts the stream's tracks
  std::shared_ptr<const Peaks> peaks;
  Alignment alignment;  ///< from the stream's frame 0; it follows the song as it drifts
  Span span;
  double start_in_song = 0;  ///< the song's frame at `span.begin`
  bool sparse = false;
  bool faint = false;  ///< whether it has needed the ear
  double log_odds = 0;
  int keys = 0;
  /// The middle of the sound that it was found in: with the present, it measures the tempo.
  double anchor_time = 0;
  double anchor_in_song = 0;
  std::vector<Version> versions;

  [[nodiscard]] Line line() const { return {*peaks, alignment, sparse}; }
  [[nodiscard]] double song_time(StreamTime time) const {
    return alignment.song_time(static_cast<double>(time));
  }
  /// Whether the song has next to nothing left to play.
  [[nodiscard]] bool has_run_out() const;

  /// Corrects for the drift over `recent`, and moves the end.
  void follow(const Trail& trail, Span recent, bool exact_speed);
  /// Whether `song` is its song or one of its versions.
  [[nodiscard]] bool may_be(SongId song) const;
  /// Becomes a play of `song`, which it may be.
  void become(SongId song);
  /// Drops the versions that `recent` rules out, and becomes the one that it holds.
  void sift_versions(const Witnesses& witnesses, Span recent);
  /// Takes in another sighting of the song, if the two are one play. `searched` is where it was seen.
  bool absorb(const Trail& trail, const Track& found, Span searched);
};

/// Drops each track that lies inside a longer one of the same sound: it was a wrong repetition of the song's
/// bars, or a version that explains only part of the play.
void drop_shadowed(std::vector<Track>& tracks);

}  // namespace earmark
