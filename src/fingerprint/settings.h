#pragma once

namespace earmark {

/// Changes when the same sound would give other peaks. A library records it.
constexpr int kFingerprintVersion = 1;

/// How a library fingerprints its songs.
struct Settings {
  static constexpr int kLeastDensity = 8;
  static constexpr int kMostDensity = 160;
  static constexpr int kMostFanOut = 10;

  int density = 56;  ///< peaks a second
  int fan_out = 3;   ///< keys for each peak of the stronger kind

  [[nodiscard]] bool valid() const {
    return density >= kLeastDensity && density <= kMostDensity && fan_out >= 1 && fan_out <= kMostFanOut;
  }
  bool operator==(const Settings&) const = default;
};

}  // namespace earmark
