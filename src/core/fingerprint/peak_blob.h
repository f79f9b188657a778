#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/fingerprint/peak.h"

namespace earmark {

constexpr double kLongestSongSeconds = 12 * 3600;

std::string encode_peaks(std::span<const Peak> peaks);

/// The peaks from time `begin` up to `end`. Nothing if the words that it reads are not what
/// `encode_peaks` writes for a song within the limit.
std::optional<Peaks> decode_peaks(std::string_view bytes, Frames begin = 0, Frames end = INT32_MAX);

/// A song's encoded peaks, for reading many short stretches of. It remembers the way to where it has been.
class PeakBlob {
 public:
  explicit PeakBlob(std::string bytes = "") : bytes_(std::move(bytes)) {}

  /// As `decode_peaks`.
  std::optional<Peaks> decode(Frames begin, Frames end);
  size_t count_before(Frames time);
  [[nodiscard]] size_t bytes() const { return bytes_.size(); }

 private:
  /// What lies before a byte.
  struct Place {
    size_t byte = 0;
    int64_t time = 0;
    size_t peaks = 0;
  };

  Place place_before(Frames time);

  std::string bytes_;
  std::vector<Place> places_ = std::vector<Place>(1);
};

}  // namespace earmark
