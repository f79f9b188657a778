#pragma once

#include <memory>

#include "core/follow/parameters.h"
#include "core/follow/salience_buffer.h"
#include "core/judge/versions.h"

namespace earmark {

/// Another song with the same sound as a play's, as far as that has been heard.
struct Version {
  SongId song = 0;
  std::shared_ptr<const Peaks> peaks;
  double lag = 0;  ///< frames by which the sound lies later in it than in the play's song
};

/// One song being heard in a stream, on one line.
///
///   tentative ──► confirmed ──► run out
///       └─────────────┴────────────┴──► ended, which the follower decides
struct TrackedPlay {
  enum class State {
    tentative,  ///< its odds are too low to rest on, so its sound is searched again
    confirmed,  ///< it is only followed
    run_out,    ///< its song is over, though it may be on the wrong repetition and turn out to go on
  };

  /// What a later sighting of the song does to a play.
  enum class Sighting {
    confirms,  ///< its line explains the new sound too
    corrects,  ///< the new line explains all of it, so it was on the wrong repetition
    jumps,     ///< the new line takes over from this one, where both were heard
    is_apart,  ///< the song is heard at another place, before or after
  };

  int64_t number = 0;  ///< counts the stream's plays
  std::shared_ptr<const Peaks> peaks;
  Alignment alignment;  ///< from the stream's frame 0; it follows the song as it drifts
  Span span;
  double start_in_song = 0;  ///< the song's frame at `span.begin`
  bool sparse = false;
  /// Whether another line of the song took over from this one, and whether this took over from another.
  bool left = false;
  bool jumped = false;
  bool faint = false;  ///< whether it has needed the salience network
  double log_odds = 0;
  double confirming_odds = 0;  ///< the log odds that end its being tentative
  int keys = 0;
  /// The middle of the sound that it was found in: with the present, it measures the tempo.
  double anchor_time = 0;
  double anchor_in_song = 0;
  std::vector<Version> versions;

  [[nodiscard]] Line line() const { return {*peaks, alignment, sparse}; }
  [[nodiscard]] double song_time(StreamTime time) const {
    return alignment.song_time(static_cast<double>(time));
  }
  [[nodiscard]] State state() const;
  /// Whether its part of `searched` needs no further search.
  [[nodiscard]] bool settles(Span searched) const;
  /// Whether the song has next to nothing left to play.
  [[nodiscard]] bool has_run_out() const;

  /// Corrects for the drift over `recent`, and moves the end.
  void follow(const SalienceBuffer& buffer, Span recent, bool exact_speed);
  /// Whether `song` is its song or one of its versions.
  [[nodiscard]] bool may_be(SongId song) const;
  /// Becomes a play of `song`, which it may be.
  void become(SongId song);
  /// Drops the versions that `recent` rules out, and becomes the one that it holds.
  void narrow_versions(const Analyses& analyses, Span recent);
  /// `searched` is where the song was `found` again.
  [[nodiscard]] Sighting weigh(const SalienceBuffer& buffer, const TrackedPlay& found, Span searched) const;
  /// Takes in a sighting that confirms or corrects it.
  void absorb(const TrackedPlay& found, Span searched, Sighting sighting);
};

/// Drops each play that lies inside a longer one of the same sound: it was a wrong repetition of the song's
/// bars, or a version that explains only part of the play.
void drop_shadowed(std::vector<TrackedPlay>& plays);

}  // namespace earmark
