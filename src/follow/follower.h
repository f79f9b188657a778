#pragma once

#include "match/search.h"
#include "match/trail.h"

namespace earmark {

/// One song being heard in a stream.
struct Track {
  int64_t number = 0;  ///< counts the stream's tracks
  std::shared_ptr<const Peaks> peaks;
  Alignment alignment;  ///< from the stream's frame 0; it follows the song as it drifts
  Span span;
  double start_in_song = 0;  ///< the song's frame at `span.begin`
  double log_odds = 0;
  int keys = 0;
  /// The middle of the sound that it was found in: with the present, it measures the tempo.
  double anchor_time = 0;
  double anchor_in_song = 0;

  [[nodiscard]] Line line() const { return {*peaks, alignment}; }
};

/// Finds the plays in a stream. It searches the sound that no track explains, and follows each song that
/// it finds, both ways, for as long as the song's peaks are there.
class Follower {
 public:
  /// It looks at the stream once in this many frames.
  static constexpr Frames kStep = to_frames(4);

  explicit Follower(bool exact_speed) : exact_speed_(exact_speed) {}

  /// Returns whether `advance` is due.
  bool push(const Spectrum& spectrum);
  /// Works through what was pushed, and returns the tracks that have ended; all of them if it is the `last`
  /// call.
  std::vector<Track> advance(Index& index, Voter& voter, bool last);

  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }

 private:
  [[nodiscard]] std::span<const Spectrum> spectra_in(Span span) const;
  void extend_trail();
  void follow(Track& track) const;
  void search(Index& index, Voter& voter, Span span, Effort most);
  void search_underneath(Index& index, Voter& voter, Span span);
  Span admit(Index& index, const Candidate& candidate, Span searched);
  bool absorb(Track& old, const Track& found, Span searched) const;
  [[nodiscard]] std::vector<Span> unexplained(Span span) const;
  [[nodiscard]] bool has_ended(const Track& track) const;

  bool exact_speed_;
  std::vector<Spectrum> spectra_;
  StreamTime now_ = 0;
  StreamTime last_sound_ = 0;
  int64_t steps_ = 0;
  int64_t track_count_ = 0;
  Trail trail_;
  std::vector<Track> tracks_;
};

}  // namespace earmark
