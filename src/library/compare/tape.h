#pragma once

#include "core/fingerprint/peak.h"

namespace earmark {

/// The peaks of many recordings, end to end with a pause between them.
class Tape {
 public:
  static constexpr double kMostHours = 2000;

  struct Recording {
    Frames begin = 0;
    Frames end = 0;
    Peaks peaks;  ///< in the tape's time
  };

  void add(Peaks peaks, Frames frames) {
    constexpr Frames kPause = to_frames(10);
    const Frames begin = recordings_.empty() ? kPause : end() + kPause;
    for (Peak& peak : peaks) peak.time += begin;
    peaks.shrink_to_fit();
    recordings_.push_back({begin, begin + frames, std::move(peaks)});
  }

  [[nodiscard]] const std::vector<Recording>& recordings() const { return recordings_; }
  [[nodiscard]] Frames end() const { return recordings_.empty() ? 0 : recordings_.back().end; }
  /// The number of the first recording that ends after `time`, or of the last.
  [[nodiscard]] size_t number_at(Frames time) const {
    const auto found = std::ranges::upper_bound(recordings_, time, {}, &Recording::end);
    return std::min(static_cast<size_t>(found - recordings_.begin()), recordings_.size() - 1);
  }
  [[nodiscard]] const Recording& at(Frames time) const { return recordings_[number_at(time)]; }

 private:
  std::vector<Recording> recordings_;
};

}  // namespace earmark
