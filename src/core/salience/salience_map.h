#pragma once

#include <span>
#include <vector>

#include "core/salience/salience_frame.h"

namespace earmark {

/// A clip's salience, laid out for reading at a song's peaks: each bin's frames lie side by side, less
/// their mean. So a song gains little from merely using the clip's notes; it must use them on time.
class SalienceMap {
 public:
  /// This many frames of zeros lie before and after the clip.
  static constexpr Frames kMargin = 64;

  /// What the true song should show in some frames, taking the salience at its word.
  struct Expectation {
    float peaks = 0;
    float nats = 0;     ///< summed over those peaks
    float squares = 0;  ///< and their squares
  };

  explicit SalienceMap(std::span<const SalienceFrame> rows);
  /// The same at less cost, where `rows` are the peak salience of `peaks`.
  SalienceMap(std::span<const SalienceFrame> rows, std::span<const Peak> peaks);

  /// In steps of 1 / kStepsANat. The next frame's value follows it.
  [[nodiscard]] const int8_t* at(const Peak& peak) const { return values() + place_of(peak); }
  [[nodiscard]] const int8_t* values() const { return values_.data(); }
  [[nodiscard]] int32_t place_of(const Peak& peak) const {
    return static_cast<int32_t>(place_of(grade_of(peak), peak.bin, peak.time));
  }
  [[nodiscard]] float nats(const Peak& peak, Frames shift = 0) const { return at(peak)[shift] / kStepsANat; }
  /// Of `nats` over the frames, for the peak's grade and bin.
  [[nodiscard]] float variance(const Peak& peak) const { return variances_[grade_of(peak)][peak.bin]; }
  /// What `nats` would be on average for a true peak of that grade and bin.
  [[nodiscard]] float expectation(const Peak& peak) const { return expectations_[grade_of(peak)][peak.bin]; }
  [[nodiscard]] Expectation expectation(size_t grade, Frames begin, Frames end) const;
  [[nodiscard]] Frames frames() const { return frames_; }

 private:
  struct Sums;
  using Steps = std::array<int8_t, kBins>;

  explicit SalienceMap(size_t frames);

  [[nodiscard]] size_t place_of(size_t grade, size_t bin, Frames time) const {
    return (grade * kScannedBins + bin) * stride_ + static_cast<size_t>(kMargin + time);
  }
  Sums measure(std::span<const SalienceFrame> rows, size_t grade);
  Sums raise_around(std::span<const Peak> peaks, std::span<const SalienceFrame> rows, size_t grade);
  Steps settle(const Sums& sums, size_t grade);

  Frames frames_;
  size_t stride_;
  std::vector<int8_t> values_;
  std::array<Row, kGrades> variances_{};
  std::array<Row, kGrades> expectations_{};
  std::array<std::vector<Expectation>, kGrades> by_frame_;
};

}  // namespace earmark
