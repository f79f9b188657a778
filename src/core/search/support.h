#pragma once

#include <bitset>

#include "core/fingerprint/keys.h"
#include "core/search/parameters.h"

namespace earmark {

/// How broadly a clip supports one place in a song. Chance wins many votes where a few peaks pair with each
/// other in every way, or one chord repeats. The song itself wins them from all over the clip.
class Support {
 public:
  /// `landmark` is of the clip, and voted for the place.
  void add(const Landmark& landmark) {
    for (const Peak& peak : {landmark.first, landmark.second}) {
      peaks_.set(static_cast<uint32_t>(peak.time * kBins + peak.bin) * kGoldenRatio >> (32 - kPeakBits));
      notes_.set(peak.bin / 2U);
    }
  }

  /// On the scale of the votes, of which it keeps a small share.
  [[nodiscard]] float score(uint32_t votes) const {
    return kSupportScale *
           static_cast<float>(votes + kVotesAPeak * peaks_.count() + kVotesANote * notes_.count());
  }

 private:
  static constexpr uint32_t kGoldenRatio = 0x9E3779B1;
  static constexpr unsigned kPeakBits = 9;

  std::bitset<1U << kPeakBits> peaks_;
  std::bitset<kBins / 2> notes_;
};

}  // namespace earmark
