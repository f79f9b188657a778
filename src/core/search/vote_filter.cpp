#include "core/search/vote_filter.h"

#include <bit>

namespace earmark {
namespace {

constexpr size_t kLeastPlacesAVote = 8;
constexpr size_t kMostPlaces = 1 << 18;
constexpr size_t kAhead = 24;
constexpr uint32_t kFull = UINT8_MAX;

}  // namespace

void VoteFilter::start(size_t votes) {
  count_ = 0;
  cells_.resize(std::max(cells_.size(), votes + kAhead));
  marks_.resize(cells_.size());
}

void VoteFilter::keep(uint32_t least_votes) {
  const size_t votes = count_;
  const auto mask =
      static_cast<Position>(std::min(std::bit_ceil(kLeastPlacesAVote * votes), kMostPlaces) - 1);
  counts_.assign(size_t{mask} + 3, 0);
  uint8_t* const counts = counts_.data();
  Position* const cells = cells_.data();
  uint32_t* const marks = marks_.data();
  for (size_t i = 0; i < votes; ++i) {
    __builtin_prefetch(counts + (cells[i + kAhead] & mask), 1);
    uint8_t& count = counts[(cells[i] & mask) + 1];
    count = static_cast<uint8_t>(std::min(count + marks[i] % (1U << kWeightBits), kFull));
  }
  counts_.front() = counts_[mask + 1];
  counts_.back() = counts_[1];
  const uint32_t least = std::min(least_votes, kFull);
  size_t kept = 0;
  for (size_t i = 0; i < votes; ++i) {  // with no branch, which would often be guessed wrong
    __builtin_prefetch(counts + (cells[i + kAhead] & mask));
    const Position cell = cells[i];
    const uint8_t* const three = counts + (cell & mask);
    cells[kept] = cell;
    marks[kept] = marks[i];
    kept += three[1] + std::max<uint32_t>(three[0], three[2]) >= least ? 1 : 0;
  }
  count_ = kept;
}

}  // namespace earmark
