#pragma once

// Salience that costs almost nothing, for where the network is not needed.

#include <span>
#include <vector>

#include "core/salience/salience_frame.h"

namespace earmark {

/// For clean sound: high odds around the clip's own peaks, and
/// `far_nats` elsewhere. The more other sound there may be, the less a missing peak should count.
std::vector<SalienceFrame> peak_salience(std::span<const Peak> peaks, Frames frames,
                                         float far_nats = kFarNats);

/// For following a known song under other sound. Its peaks are then seldom among the
/// strongest, but many are still local `maxima`.
std::vector<SalienceFrame> maxima_salience(std::span<const Peak> maxima, Frames frames);

}  // namespace earmark
