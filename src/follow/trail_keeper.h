#pragma once

#include "follow/track.h"

namespace earmark {

/// How far a step's own peaks show a known play.
enum class Audibility {
  unsure,
  among_other_sound,
  alone,
};

/// Writes a stream's trail. The ear is dear, so a stand-in serves until its salience is asked for.
class TrailKeeper {
 public:
  /// `window` outlives it. A track whose log odds are below `settled` does not count as heard.
  TrailKeeper(const Window& window, double settled) : window_(window), settled_(settled) {}

  /// Hears the latest step in the cheapest way that shows the `tracks` in it.
  Audibility extend(Span span, std::span<Track> tracks, int density);
  /// Puts the ear's salience in the trail, where it is not there yet.
  void hear(Span span);
  /// Where cheaper means lose a play, only the ear can tell whether it has ended or has grown fainter.
  void hear_the_end_of(Track& track, StreamTime until);

  /// Valid until the next call, or the next step.
  const Peaks& own_peaks_in(Span span, int density);
  [[nodiscard]] Sound sound_in(Span span) const { return window_.between(span.begin, span.end); }
  [[nodiscard]] Span latest(Frames frames) const;
  [[nodiscard]] const Trail& trail() const { return trail_; }
  /// The end of the last step.
  [[nodiscard]] StreamTime now() const { return now_; }

 private:
  const Window& window_;
  double settled_;
  StreamTime now_ = 0;
  Trail trail_;
  /// The span whose own peaks were last picked, and those.
  Span picked_;
  Peaks own_peaks_;
  Audibility last_audibility_ = Audibility::unsure;
};

}  // namespace earmark
