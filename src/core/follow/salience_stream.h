#pragma once

#include "core/follow/own_peaks.h"
#include "core/follow/tracked_play.h"
#include "core/salience/window.h"

namespace earmark {

/// How far a step's own peaks show a known play.
enum class Audibility {
  unsure,
  among_other_sound,
  alone,
};

/// Keeps a stream's latest salience. The network is dear, so a stand-in serves until its salience is asked
/// for.
class SalienceStream {
 public:
  /// `window` outlives it.
  explicit SalienceStream(const Window& window) : window_(window) {}

  /// Takes each of the window's frames as it comes, and then its end.
  void push(const Spectrum& spectrum) { own_peaks_.push(spectrum); }
  void finish() { own_peaks_.finish(); }

  /// Adds the latest step in the cheapest way that shows the `plays` in it.
  Audibility extend(Span span, std::span<TrackedPlay> plays, int density);
  /// Puts the network's salience in the buffer, where it is not there yet.
  void run_network(Span span);
  /// For sound that the salience network skips: a faint play that is found later can still be traced back
  /// through it.
  void skip(Span span);
  /// Where `line` is heard in and around `searched`. The salience network goes back for a start that was
  /// skipped.
  Span trace(const Line& line, Span searched);
  /// Where cheaper means lose a play, only the salience network can tell whether it has ended or has grown
  /// fainter.
  void check_the_end_of(TrackedPlay& play, StreamTime until);

  /// How much further a line is heard among all the sound's maxima, however weak.
  [[nodiscard]] StreamTime faint_end(const Line& line, StreamTime end) const;
  [[nodiscard]] StreamTime faint_start(const Line& line, StreamTime start) const;

  /// Valid until the next call, or the next step.
  const Peaks& own_peaks_in(Span span, int density) { return own_peaks_.in(span, density); }
  [[nodiscard]] Sound sound_in(Span span) const { return window_.between(span.begin, span.end); }
  [[nodiscard]] Span latest(Frames frames) const;
  [[nodiscard]] const SalienceBuffer& buffer() const { return buffer_; }
  /// The end of the last step.
  [[nodiscard]] StreamTime now() const { return now_; }

 private:
  [[nodiscard]] std::vector<SalienceBuffer::Step> faint_steps(const Line& line, Span span) const;
  [[nodiscard]] std::vector<SalienceFrame> maxima_rows(Span span) const;
  [[nodiscard]] std::vector<SalienceFrame> salience_in(Span span) const;

  const Window& window_;

  StreamTime now_ = 0;
  SalienceBuffer buffer_;
  OwnPeaks own_peaks_;
  Audibility last_audibility_ = Audibility::unsure;
};

}  // namespace earmark
