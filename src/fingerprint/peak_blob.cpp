// A song's peaks, as little-endian 16-bit words:
//
//   15       7 6    4 3     0
//   ┌─────────┬──────┬───────┐
//   │   bin   │ rank │  gap  │   a peak, `gap` frames after the word before
//   ├─────────┼──────┴───────┤
//   │    0    │     skip     │   no peak; time moves on by `skip` frames
//   └─────────┴──────────────┘

#include "fingerprint/peak_blob.h"

#include <bit>
#include <cstring>

#include "support/simd.h"

namespace earmark {
namespace {

constexpr Frames kMostGap = 15;
constexpr Frames kMostSkip = 127;

uint16_t word_at(std::string_view bytes, size_t at) {
  static_assert(std::endian::native == std::endian::little);
  uint16_t word = 0;
  std::memcpy(&word, &bytes[at], sizeof word);
  return word;
}

uint16_t frames_in(uint16_t word) { return word <= kMostSkip ? word : word & kMostGap; }

/// Where a reader of the words has got to.
struct Place {
  std::string_view rest;
  int64_t time = 0;
  size_t peaks = 0;
};

/// Not far before time `begin`. Most of a song is skipped when a clip is verified.
Place skip_towards(std::string_view bytes, Frames begin) {
  constexpr size_t kStrideBytes = 256;
  Place place{bytes};
  vectorised([&] {
    for (; place.rest.size() >= kStrideBytes; place.rest.remove_prefix(kStrideBytes)) {
      uint16_t frames = 0;
      uint16_t peaks = 0;
      for (size_t at = 0; at < kStrideBytes; at += 2) {
        const uint16_t word = word_at(place.rest, at);
        frames += frames_in(word);
        peaks += word > kMostSkip ? 1 : 0;
      }
      if (place.time + frames >= begin) break;
      place.time += frames;
      place.peaks += peaks;
    }
  });
  return place;
}

}  // namespace

std::string encode_peaks(std::span<const Peak> peaks) {
  std::vector<uint16_t> words;
  words.reserve(peaks.size() + peaks.size() / 4);
  const auto put = [&](int word) { words.push_back(static_cast<uint16_t>(word)); };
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
  return {reinterpret_cast<const char*>(words.data()), 2 * words.size()};
}

std::optional<Peaks> decode_peaks(std::string_view bytes, Frames begin, Frames end) {
  if (bytes.size() % 2 != 0) return std::nullopt;
  const Place start = skip_towards(bytes, begin);
  int64_t time = start.time;
  bytes = start.rest;
  Peaks peaks;
  peaks.reserve(std::min<size_t>(bytes.size() / 2, static_cast<size_t>(std::max(end - time, int64_t{0}))));
  for (size_t at = 0; at < bytes.size(); at += 2) {
    const uint16_t word = word_at(bytes, at);
    const auto bin = static_cast<uint16_t>(word >> 7U);
    time += frames_in(word);
    if (time > to_frames(kLongestSongSeconds + 1) || (bin != 0 && (bin < kLowestBin || bin > kHighestBin)))
      return std::nullopt;
    if (time >= end) break;
    if (bin != 0 && time >= begin)
      peaks.push_back({static_cast<Frames>(time), bin, static_cast<uint8_t>(word >> 4U & 7U)});
  }
  return peaks;
}

size_t count_peaks(std::string_view bytes, Frames end) {
  Place place = skip_towards(bytes, end);
  for (size_t at = 0; at + 1 < place.rest.size(); at += 2) {
    const uint16_t word = word_at(place.rest, at);
    if ((place.time += frames_in(word)) >= end) break;
    place.peaks += word > kMostSkip ? 1 : 0;
  }
  return place.peaks;
}

}  // namespace earmark
