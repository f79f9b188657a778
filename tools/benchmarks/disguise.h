#pragma once

// Filler for large libraries. A song in disguise is reversed, and changes its key every second or two, so no
// clip can match it at any speed. It keeps what makes real music match by chance: notes at concert pitch, in
// the usual keys, with their partials and their beat. earmark-bench-filler tells how near it comes.

#include <cmath>
#include <random>

#include "core/fingerprint/phases.h"

namespace earmark {

/// A bin stands for a range of pitches. A note of the scale that lies in it is the likeliest of them.
inline double pitch_within(uint16_t bin, std::mt19937_64& random) {
  constexpr double kConcertBin = 440 / kHertzPerBin;
  const double note = kConcertBin * std::exp2(std::round(12 * std::log2(bin / kConcertBin)) / 12);
  return std::abs(note - bin) <= 0.5 ? note : bin + std::uniform_real_distribution(-0.5, 0.5)(random);
}

/// Each peak keeps its phases.
inline Fingerprint disguised(const Fingerprint& song, std::mt19937_64& random) {
  constexpr std::array<double, 4> kSemitones{-5, -2, 2, 5};  // to the keys that share most of their notes
  const double stretch = std::exp(std::uniform_real_distribution(-0.15, 0.15)(random));
  std::vector<std::pair<Peak, Phases>> moved;
  moved.reserve(song.peaks.size());
  size_t key = random();
  Frames next_change = 0;
  for (size_t i = song.peaks.size(); i-- > 0;) {
    const Peak& peak = song.peaks[i];
    const auto time = static_cast<Frames>((song.peaks.back().time - peak.time) * stretch);
    if (time >= next_change) {
      key += 1 + random() % (kSemitones.size() - 1);
      next_change = time + std::uniform_int_distribution(to_frames(1), to_frames(2.5))(random);
    }
    double bin = pitch_within(peak.bin, random) * std::exp2(kSemitones[key % kSemitones.size()] / 12);
    if (bin > kHighestBin) bin /= 2;  // an octave keeps it in range, and the song as dense as it was
    if (bin < kLowestBin) bin *= 2;
    moved.emplace_back(Peak{time, static_cast<uint16_t>(std::lround(bin)), peak.rank}, song.phases.at(i));
  }
  std::ranges::sort(moved, {},
                    [](const auto& each) { return int64_t{each.first.time} * kBins + each.first.bin; });
  Fingerprint print;
  for (const auto& [peak, phases] : moved) {
    print.peaks.push_back(peak);
    print.phases.push_back(phases);
  }
  return print;
}

}  // namespace earmark
