#pragma once

#include <deque>

#include "search/alignment.h"

namespace earmark {

/// A frame of a stream, which may run for years.
using StreamTime = int64_t;

struct Span {
  StreamTime begin = 0;
  StreamTime end = 0;

  [[nodiscard]] StreamTime length() const { return end - begin; }
};

/// A song laid over a stream: its alignment counts from the stream's frame 0.
struct Line {
  std::span<const Peak> peaks;
  Alignment alignment;
};

/// The salience of a stream's last minute. Salience is a log of odds, so its sum at a song's peaks rises
/// while the song plays and falls while it does not; the turning points are the edges of a play.
class Trail {
 public:
  /// Replaces everything from `begin` on.
  void write(StreamTime begin, std::span<const Row> rows);

  [[nodiscard]] Span span() const { return {begin_, begin_ + std::ssize(rows_)}; }
  [[nodiscard]] std::vector<Row> rows(Span span) const;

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

  StreamTime begin_ = 0;
  std::deque<Row> rows_;
};

}  // namespace earmark
