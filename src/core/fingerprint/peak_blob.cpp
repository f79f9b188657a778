// A song's peaks, as little-endian 16-bit words:
//
//   15       7 6    4 3     0
//   ┌─────────┬──────┬───────┐
//   │   bin   │ rank │  gap  │   a peak, `gap` frames after the word before
//   ├─────────┼──────┴───────┤
//   │    0    │     skip     │   no peak; time moves on by `skip` frames
//   └─────────┴──────────────┘

#include "core/fingerprint/peak_blob.h"

#include <bit>
#include <cstring>

#include "core/base/simd.h"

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
  return PeakBlob(std::string(bytes)).walk_to(begin).decode(begin, end);
}

PeakBlob& PeakBlob::walk_to(Frames time) {
  constexpr size_t kStrideBytes = 256;
  vectorised([&] {
    const std::string_view bytes = bytes_;
    for (Place place = places_.back(); place.time < time && place.byte + kStrideBytes <= bytes.size();) {
      uint16_t frames = 0;
      uint16_t peaks = 0;
      for (size_t at = 0; at < kStrideBytes; at += 2) {
        const uint16_t word = word_at(bytes, place.byte + at);
        frames += frames_in(word);
        peaks += word > kMostSkip ? 1 : 0;
      }
      place = {place.byte + kStrideBytes, place.time + frames, place.peaks + peaks};
      places_.push_back(place);
    }
  });
  return *this;
}

PeakBlob::Place PeakBlob::place_before(Frames time) const {
  return *std::prev(std::ranges::lower_bound(places_.begin() + 1, places_.end(), time, {}, &Place::time));
}

std::optional<Peaks> PeakBlob::decode(Frames begin, Frames end) const {
  if (bytes_.size() % 2 != 0) return std::nullopt;
  const Place start = place_before(begin);
  const std::string_view bytes = std::string_view(bytes_).substr(start.byte);
  int64_t time = start.time;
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

std::vector<Phases> PeakBlob::phases_from(Frames begin, size_t count, std::string_view phases) const {
  Place place = place_before(begin);
  for (; place.byte + 1 < bytes_.size(); place.byte += 2) {
    const uint16_t word = word_at(bytes_, place.byte);
    if ((place.time += frames_in(word)) >= begin) break;
    place.peaks += word > kMostSkip ? 1 : 0;
  }
  if (place.peaks + count > phases.size()) return {};
  return {phases.begin() + place.peaks, phases.begin() + place.peaks + count};
}

}  // namespace earmark
