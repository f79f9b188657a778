#pragma once

#include "core/follow/own_peaks.h"
#include "core/follow/track.h"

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

  /// Takes each of the window's frames as it comes, and then its end.
  void push(const Spectrum& spectrum) { own_peaks_.push(spectrum); }
  void finish() { own_peaks_.finish(); }

  /// Hears the latest step in the cheapest way that shows the `tracks` in it.
  Audibility extend(Span span, std::span<Track> tracks, int density);
  /// Puts the ear's salience in the trail, where it is not there yet.
  void hear(Span span);
  /// For sound that the ear is spared: a faint play that is found later can still be traced back through it.
  void pass_over(Span span);
  /// Where `line` is heard in and around `searched`. The ear goes back for a start that was passed over.
  Span trace(const Line& line, Span searched);
  /// Where cheaper means lose a play, only the ear can tell whether it has ended or has grown fainter.
  void hear_the_end_of(Track& track, StreamTime until);

  /// Valid until the next call, or the next step.
  const Peaks& own_peaks_in(Span span, int density) { return own_peaks_.in(span, density); }
  [[nodiscard]] Sound sound_in(Span span) const { return window_.between(span.begin, span.end); }
  [[nodiscard]] Span latest(Frames frames) const;
  [[nodiscard]] const Trail& trail() const { return trail_; }
  /// The end of the last step.
  [[nodiscard]] StreamTime now() const { return now_; }

 private:
  [[nodiscard]] std::vector<Odds> faint_rows(Span span) const;
  [[nodiscard]] std::vector<Odds> salience_in(Span span) const;

  const Window& window_;
  double settled_;
  StreamTime now_ = 0;
  Trail trail_;
  OwnPeaks own_peaks_;
  Audibility last_audibility_ = Audibility::unsure;
};

}  // namespace earmark
