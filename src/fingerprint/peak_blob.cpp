// A song's peaks, as little-endian 16-bit words:
//
//   15       7 6    4 3     0
//   ┌─────────┬──────┬───────┐
//   │   bin   │ rank │  gap  │   a peak, `gap` frames after the word before
//   ├─────────┼──────┴───────┤
//   │    0    │     skip     │   no peak; time moves on by `skip` frames
//   └─────────┴──────────────┘

#include "fingerprint/peak_blob.h"

namespace earmark {
namespace {

constexpr Frames kMostGap = 15;
constexpr Frames kMostSkip = 127;

}  // namespace

std::string encode_peaks(std::span<const Peak> peaks) {
  std::string bytes;
  bytes.reserve(2 * peaks.size() + peaks.size() / 16);
  const auto put = [&](int word) {
    bytes.push_back(static_cast<char>(word & 0xFF));
    bytes.push_back(static_cast<char>(word >> 8));
  };
  Frames time = 0;
  for (const Peak& peak : peaks) {
    while (peak.time - time > kMostGap) {
      const Frames skip = std::min(peak.time - time, kMostSkip);
      put(skip);
      time += skip;
    }
    put(peak.bin << 7 | peak.rank << 4 | (peak.time - time));
    time = peak.time;
  }
  return bytes;
}

std::optional<Peaks> decode_peaks(std::string_view bytes) {
  if (bytes.size() % 2 != 0) return std::nullopt;
  Peaks peaks(bytes.size() / 2);
  size_t count = 0;
  int64_t time = 0;
  for (size_t at = 0; at < bytes.size(); at += 2) {
    const int word = static_cast<uint8_t>(bytes[at]) | static_cast<uint8_t>(bytes[at + 1]) << 8;
    const int bin = word >> 7;
    if (bin < kLowestBin || bin > kHighestBin) {
      if (bin != 0) return std::nullopt;
      time += word;
      continue;
    }
    time += word & kMostGap;
    peaks[count++] = {static_cast<Frames>(time), static_cast<uint16_t>(bin), static_cast<uint8_t>(word >> 4 & 7)};
  }
  if (time > to_frames(kLongestSongSeconds + 1)) return std::nullopt;
  peaks.resize(count);
  return peaks;
}

}  // namespace earmark
