#pragma once

#include <vector>

#include "core/salience/salience_frame.h"
#include "core/salience/window.h"
#include "core/search/alignment.h"

namespace earmark {

struct Span {
  StreamTime begin = 0;
  StreamTime end = 0;

  [[nodiscard]] StreamTime length() const { return end - begin; }
};

/// Its length is negative if they lie apart.
inline Span common_part(Span one, Span other) {
  return {std::max(one.begin, other.begin), std::min(one.end, other.end)};
}

inline StreamTime overlap(Span one, Span other) { return common_part(one, other).length(); }

/// The least span that holds both. An empty one adds nothing.
inline Span hull(Span one, Span other) {
  if (one.length() <= 0 || other.length() <= 0) return one.length() > 0 ? one : other;
  return {std::min(one.begin, other.begin), std::max(one.end, other.end)};
}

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

/// The salience of a stream's last 32 seconds. Salience is a log of odds, so its sum at a song's peaks rises
/// while the song plays and falls while it does not; the turning points are the edges of a play.
class SalienceBuffer {
 public:
  enum class Source { stand_in, skipped, network };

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
  struct Step {
    StreamTime time;
    float gain;
  };

  [[nodiscard]] std::vector<Step> steps(const Line& line, Span span) const;
  [[nodiscard]] StreamTime start_in_opening(const Line& line, StreamTime begin) const;

  [[nodiscard]] const SalienceFrame& row(StreamTime time) const;

  Span span_;
  std::vector<SalienceFrame> ring_;  ///< one block, since rows that come and go would fragment the heap
  std::vector<Source> sources_;      ///< of each of those
};

}  // namespace earmark
