#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/fingerprint/phases.h"

namespace earmark {

constexpr double kLongestSongSeconds = 12 * 3600;

std::string encode_peaks(std::span<const Peak> peaks);

/// The peaks from time `begin` up to `end`. Nothing if the words that it reads are not what
/// `encode_peaks` writes for a song within the limit.
std::optional<Peaks> decode_peaks(std::string_view bytes, Frames begin = 0, Frames end = INT32_MAX);

/// A song's encoded peaks, for reading many short stretches of.
class PeakBlob {
 public:
  explicit PeakBlob(std::string bytes = "") : bytes_(std::move(bytes)) {}

  /// Notes the way to `time`, so that reading from any time up to there is quick.
  PeakBlob& walk_to(Frames time);

  /// As `decode_peaks`.
  [[nodiscard]] std::optional<Peaks> decode(Frames begin, Frames end) const;
  /// Of the `phases` of all the song's peaks, if it has any, those of `count` peaks from `begin` on.
  [[nodiscard]] std::vector<Phases> phases_from(Frames begin, size_t count, std::string_view phases) const;
  [[nodiscard]] size_t bytes() const { return bytes_.size(); }

 private:
  /// What lies before a byte.
  struct Place {
    size_t byte = 0;
    int64_t time = 0;
    size_t peaks = 0;
  };

  [[nodiscard]] Place place_before(Frames time) const;

  std::string bytes_;
  std::vector<Place> places_ = std::vector<Place>(1);
};

}  // namespace earmark
