#pragma once

#include "core/search/verify.h"

namespace earmark {

/// The salience map summed at a song's peaks, for every shift of an alignment at once. It needs no key to
/// match.
class OffsetSearch {
 public:
  /// `song` may be a long excerpt.
  OffsetSearch(const SalienceMap& map, std::span<const Peak> song, const Alignment& alignment);

  /// The sum if the alignment is advanced by `shift` frames, in steps of the map.
  [[nodiscard]] int32_t at(Frames shift) const {
    const auto place = static_cast<size_t>(last_ - shift);
    return place < sums_.size() ? sums_[place] : 0;
  }
  [[nodiscard]] Frames best_shift() const {
    return last_ - static_cast<Frames>(std::ranges::max_element(sums_) - sums_.begin());
  }

 private:
  Frames last_ = 0;            ///< the clip's frame of the last peak
  std::vector<int32_t> sums_;  ///< by the frame that it moves to
};

/// The best fit anywhere in `song`, at the tempo and pitch of `guess`.
Fit best_offset(const SalienceMap& map, std::span<const Peak> song, const Alignment& guess);

}  // namespace earmark
