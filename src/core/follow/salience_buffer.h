#pragma once

#include <vector>

#include "core/follow/parameters.h"
#include "core/salience/salience_frame.h"
#include "core/salience/span.h"
#include "core/search/alignment.h"

namespace earmark {

/// A song laid over a stream: its alignment counts from the stream's frame 0.
struct Line {
  std::span<const Peak> peaks;
  Alignment alignment;
  /// Between the strokes of a chime, its peaks are rounding noise, and never come back. Of such a song, only
  /// the plain peaks count for much.
  bool sparse = false;

  /// Their times count from the start of `span`.
  [[nodiscard]] Peaks peaks_in(Span span) const {
    return alignment.advanced(static_cast<double>(span.begin))
        .projected(peaks, static_cast<Frames>(span.length()));
  }
};

/// The time of the step at which the running sum is highest, or `from` if it never rises above `least`.
template <class Steps>
StreamTime turning_point(Steps first, Steps last, StreamTime from, float least = 0) {
  for (float run = 0; first != last && run > kLost; ++first) {
    run += first->gain;
    if (run > least) {
      from = first->time;
      run = least = 0;
    }
  }
  return from;
}

/// The salience of a stream's last 32 seconds. Salience is a log of odds, so its sum at a song's peaks rises
/// while the song plays and falls while it does not; the turning points are the edges of a play.
class SalienceBuffer {
 public:
  enum class Source { stand_in, skipped, network };
  /// What one of a song's peaks adds to the evidence.
  struct Step {
    StreamTime time;
    float gain;
  };

  /// Replaces the rows from `begin` on, and adds those that lie past the end.
  void write(StreamTime begin, std::span<const SalienceFrame> rows, Source source);
  /// The stretches of `span` whose rows are not the salience network's.
  [[nodiscard]] std::vector<Span> stood_in(Span span) const;
  [[nodiscard]] Source source(StreamTime time) const;

  [[nodiscard]] Span span() const { return span_; }
  [[nodiscard]] std::vector<SalienceFrame> rows(Span span) const;

  [[nodiscard]] float evidence(const Line& line, Span span) const;
  /// The part of `span` with the most evidence, grown backwards and forwards as far as that adds to it.
  [[nodiscard]] Span extent(const Line& line, Span span) const;
  /// Where the song ends, if it was playing at `from`.
  [[nodiscard]] StreamTime end_after(const Line& line, StreamTime from) const;

 private:
  [[nodiscard]] std::vector<Step> steps(const Line& line, Span span) const;
  [[nodiscard]] StreamTime start_in_opening(const Line& line, StreamTime begin) const;

  [[nodiscard]] const SalienceFrame& row(StreamTime time) const;

  Span span_;
  std::vector<SalienceFrame> ring_;  ///< one block, since rows that come and go would fragment the heap
  std::vector<Source> sources_;      ///< of each of those
};

}  // namespace earmark
