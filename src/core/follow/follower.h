#pragma once

#include "core/follow/scout.h"
#include "core/follow/trail_keeper.h"
#include "core/match/matcher.h"

namespace earmark {

/// Finds the plays in a stream. It searches the sound that no track explains, and follows each song that
/// it finds, both ways, for as long as the song's peaks are there.
class Follower {
 public:
  /// A song may be drowned out for this long and still be one play.
  static constexpr Frames kLongestGap = to_frames(15);

  /// A play is searched for again until it has `least_confidence`. `on_due` is called whenever `advance` is
  /// due.
  Follower(double most_change, double least_confidence, std::function<void()> on_due);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { window_.push(samples); }
  /// The last call of `advance` comes after this. If another follower is to go over the end again, that gets
  /// no search of its own.
  void finish(bool handed_on = false) {
    handed_on_ = handed_on;
    window_.finish();
    keeper_.finish();
  }

  /// Works through a step, and returns the tracks that have ended; all of them if it is the `last`
  /// call.
  std::vector<Track> advance(Corpus& corpus, bool last);

  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }

 private:
  /// How hard a step's unexplained sound is searched.
  enum class Depth {
    glance,
    light,
    whole,
  };

  Depth next_depth(bool last);
  Matcher matcher_for(Corpus& corpus, Span span, const SearchOptions& options, Heard known = {});
  void follow_tracks(int density);
  [[nodiscard]] SearchOptions search_options() const;
  void explain(Corpus& corpus, Span step, Depth depth);
  Span search_plainly(Corpus& corpus, Span span, bool in_depth);
  Span spare_the_ear(Span span, const Scene& scene);
  void search_closely(Corpus& corpus, Span span, Depth depth);
  void search_underneath(Corpus& corpus, Span span);
  Span admit(Corpus& corpus, Matcher& matcher, const Verdict& verdict, Span searched);
  [[nodiscard]] std::vector<Span> unexplained(Span span) const;
  [[nodiscard]] bool has_ended(const Track& track) const;

  double most_change_;
  double settled_;  ///< a track's log odds, from which it is only followed
  Window window_;
  TrailKeeper keeper_;
  bool handed_on_ = false;
  StreamTime last_sound_ = 0;
  int64_t step_count_ = 0;
  int64_t track_count_ = 0;
  StreamTime last_whole_ = 0;  ///< the last whole search, or the end of a later play
  std::vector<Track> tracks_;
  /// What the own peaks have pointed to in this step, unsurely. They count from the stream's frame 0.
  std::vector<Alignment> hints_;
  /// Of the tracks that ended at the last step. The last search may come early, and reach back to them.
  std::vector<Span> just_ended_;
};

}  // namespace earmark
