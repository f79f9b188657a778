#pragma once

#include "core/judge/channel_estimates.h"

namespace earmark {

/// How well one peak's channel estimate agrees with the others. They agree in the song's very recording, in
/// any room. In another performance they do not, as a millisecond turns a phase right round.
struct Coherence {
  /// Of complex terms whose angles are 0 in the same recording, and anything at all by chance.
  struct Agreement {
    float sum = 0;   ///< of their real parts
    float most = 0;  ///< of their sizes

    void add(std::complex<float> term) {
      sum += term.real();
      most += std::sqrt(std::norm(term));
    }
  };

  Frames time = 0;  ///< the clip's
  int bin = 0;
  /// The size of its estimate where the direct sound arrives, and before that.
  float fit = 0;
  float fit_too_early = 0;
  Agreement near = {};  ///< with the estimates of its frequency that may be of the same note
  Agreement far = {};
  float too_early = 0;  ///< with both, before the peaks can have arrived. What agrees there is a steady tone.
  Agreement echoes = {};
};

/// Of each estimate.
std::vector<Coherence> coherence_of(std::span<const ChannelEstimate> estimates);

}  // namespace earmark
