#pragma once

#include <algorithm>
#include <cstdint>

namespace earmark {

/// A frame of a stream, which may run for years.
using StreamTime = int64_t;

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

}  // namespace earmark
