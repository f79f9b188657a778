#pragma once

// A room smears the power of a sound, but it turns all that is played at one frequency by the same angle. So
// the phases at a song's peaks tell its very recording from the same notes played again.

#include <optional>
#include <string>
#include <string_view>

#include "core/fingerprint/peak.h"

namespace earmark {

/// A point of the spectrogram, from a peak.
struct PhaseCell {
  Frames time;
  int bin;
};
constexpr std::array<PhaseCell, 4> kPhaseCells{{{-4, 0}, {0, -1}, {0, 1}, {4, 0}}};

/// Two bits for each of kPhaseCells, from the lowest: whether its real and its imaginary part are negative.
using Phases = uint8_t;

/// What is kept of a song, or of a part of one.
struct Fingerprint {
  Peaks peaks;
  std::vector<Phases> phases = {};  ///< of each peak; or none, if the song was indexed without them

  /// From time `begin` up to `end`.
  [[nodiscard]] Fingerprint between(Frames begin, Frames end) const;
  /// For the peaks that another decoder got from the same sound. The odd one that this lacks gets zeros.
  [[nodiscard]] std::vector<Phases> phases_at(std::span<const Peak> others) const;
};

inline std::string encode_phases(std::span<const Phases> phases) { return {phases.begin(), phases.end()}; }

/// Nothing unless `phases` is empty, or has those of each peak.
std::optional<Fingerprint> with_phases(Peaks peaks, std::string_view phases);

}  // namespace earmark
