#pragma once

#include <span>
#include <vector>

#include "core/fingerprint/transform.h"
#include "core/salience/odds.h"

namespace earmark {

/// A point of a clip at which the song may well have a keyed peak.
struct Summit {
  Peak peak;
  float promise = 0;  ///< a log of odds from an arbitrary base
};

/// The log of a bin's frequency, from a base in the middle of music's range.
inline float height_of(uint16_t bin) { return quick_log(static_cast<float>(bin) / 100); }

/// Points that stand above their neighbours in time, in order of time and then bin. Neighbouring bins may
/// both be summits, which gives slack in frequency just where the clip leaves doubt.
std::vector<Summit> summits_of(std::span<const Odds> salience);
/// The `count` most promising, in order of time; but a few hundred at least, which a short sound needs.
std::vector<Summit> best_summits(std::vector<Summit> summits, size_t count);

/// A place where the clip says that the song has a peak, give or take two frames and a bin.
struct Claim {
  Summit summit;
  float chance = 0;  ///< of a peak of any grade
  float strong = 0;  ///< of a peak of the first grade
};

/// One for each hill among the summits.
std::vector<Claim> claims_of(std::span<const Odds> salience, std::span<const Summit> summits);

/// Takes the clip's own peaks at their word.
std::vector<Claim> plain_claims(std::span<const Peak> peaks);

}  // namespace earmark
