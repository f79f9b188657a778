#pragma once

#include <algorithm>

namespace earmark {

/// The factors by which a clip's tempo and pitch may differ from the song's.
struct Reach {
  double least = 1;
  double most = 1;

  /// A little wider than `most_change`, so that a change of just that share is still found and measured.
  /// Half speed is as far as double.
  static constexpr Reach of(double most_change) {
    constexpr double kSpare = 0.005;
    if (most_change == 0) return {};
    return {std::max(1 - most_change, 0.5) - kSpare, 1 + most_change + 2 * kSpare};
  }

  [[nodiscard]] constexpr bool has(double factor) const { return factor >= least && factor <= most; }
  [[nodiscard]] constexpr double nearest(double factor) const { return std::clamp(factor, least, most); }
};

}  // namespace earmark
