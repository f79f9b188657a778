#pragma once

#include "core/follow/classifier.h"
#include "core/follow/salience_stream.h"
#include "core/match/matcher.h"

namespace earmark {

enum class Ending {
  none,
  of_chunk,  ///< another follower goes over the last seconds again, so they get no search of their own
  of_stream,
};

/// Finds the plays in a stream, one for each line on which a song is heard. It searches the sound that no
/// play explains, and follows each song that it finds, both ways, for as long as the song's peaks are there.
class Follower {
 public:
  /// A play is searched for again until it has `least_confidence`. `on_due` is called whenever `advance` is
  /// due.
  Follower(double most_change, double least_confidence, std::function<void()> on_due);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { window_.push(samples); }
  /// The last call of `advance` comes after this.
  void finish() {
    window_.finish();
    salience_.finish();
  }

  /// Works through a step, and returns the plays that have ended; at an `ending`, all of them.
  std::vector<TrackedPlay> advance(Corpus& corpus, Ending ending = Ending::none);

  /// Those of the step that `advance` is about to work through.
  [[nodiscard]] std::vector<Moment> moments() const;

  [[nodiscard]] const std::vector<TrackedPlay>& plays() const { return plays_; }
  [[nodiscard]] StreamTime now() const { return salience_.now(); }

 private:
  /// How hard a step's unexplained sound is searched.
  enum class Depth {
    quick,  ///< the step alone, by its own peaks
    light,  ///< the last two steps, by a part of the keys
    whole,  ///< the same, as a clip would be

  };

  Depth next_depth(Ending ending);
  Matcher matcher_for(Corpus& corpus, Span span, const SearchOptions& options, Precomputed known = {});
  void follow_plays(int density);
  void follow_loops(int density);
  void follow_through_crossfades();
  [[nodiscard]] SearchOptions search_options() const;
  void explain(Corpus& corpus, Span step, Depth depth);
  Span search_by_peaks(Corpus& corpus, Span span, bool in_depth);
  Span skip_unmixed(Span span, const Classification& kinds);
  void search_by_network(Corpus& corpus, Span span, Depth depth);
  void search_underneath(Corpus& corpus, Span span);
  Span admit(Corpus& corpus, Matcher& matcher, const Verdict& verdict, Span searched);
  [[nodiscard]] std::vector<Span> unexplained(Span span) const;
  [[nodiscard]] bool has_ended(const TrackedPlay& play) const;

  double most_change_;
  double confirming_;  ///< log odds
  Window window_;
  SalienceStream salience_;

  StreamTime last_sound_ = 0;
  int64_t step_count_ = 0;
  int64_t play_count_ = 0;
  StreamTime last_whole_ = 0;  ///< the last whole search, or the end of a later play
  std::vector<TrackedPlay> plays_;
  /// What the own peaks have pointed to in this step, unsurely. They count from the stream's frame 0.
  std::vector<Alignment> hints_;
  /// Plays stay here for one step, as the last search may come early, and reach back to them.
  std::vector<TrackedPlay> ended_;
};

}  // namespace earmark
