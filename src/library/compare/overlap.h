#pragma once

#include <optional>

#include "core/fingerprint/peak.h"

namespace earmark {

/// Where a shorter song's sound lies in a longer one.
struct Overlap {
  bool first_is_longer = false;
  Frames begin = 0;  ///< in the longer
  Frames end = 0;
  double share = 0;  ///< of the longer
};

/// Nothing unless most of the shorter song is in the longer, with the same sound almost everywhere.
/// `other` runs `lag` frames behind `one`.
std::optional<Overlap> overlap_of(std::span<const Peak> one, std::span<const Peak> other, Frames lag);

/// The same where some stretches have been cut out of the shorter song, so that the rest lies at several
/// `lags`. Silence does not count in the share.
std::optional<Overlap> spliced_overlap_of(std::span<const Peak> one, std::span<const Peak> other,
                                          std::vector<Frames> lags);

}  // namespace earmark
