#pragma once

#include <complex>

#include "core/fingerprint/phases.h"
#include "core/salience/phasors.h"
#include "core/search/alignment.h"

namespace earmark {

/// What became of one of a song's peaks: the clip's phasors after it, turned back by the peak's own phases.
/// In the song's very recording, that is the room's response at the peak's frequency, whenever the peak
/// comes.
struct ChannelEstimate {
  static constexpr size_t kLags = 16;
  static constexpr size_t kDirect = 6;  ///< the lag of 0 frames
  /// The frames from the peak to each of `parts`.
  static constexpr Frames lag(size_t number) { return 2 * static_cast<Frames>(number - kDirect); }

  Frames time = 0;  ///< the clip's
  int bin = 0;
  float size = 0;  ///< how well the peak's own phases fit the clip, before `parts` were evened out
  std::array<float, 2 * kLags> parts{};  ///< real and imaginary, in turn

  [[nodiscard]] std::complex<float> at(size_t number) const {
    return {parts[2 * number], parts[2 * number + 1]};
  }
};

/// In order of time. None if the song has no phases. The alignment is at the song's own speed.
std::vector<ChannelEstimate> channel_estimates_of(const Phasors& phasors, const Fingerprint& song,
                                                  const Alignment& alignment);

}  // namespace earmark
