#pragma once

#include "core/judge/channel_estimates.h"

namespace earmark {

/// The estimates of all frequencies give the room's response in time, for each short slice of the clip. In
/// the song's very recording, the slices agree where the direct sound and the first reflections arrive. This
/// is each estimate, times the conjugate of what the other slices foretell for it.
std::vector<std::complex<float>> agreements_with_the_rest(std::span<const ChannelEstimate> estimates);

}  // namespace earmark
