#include "search/sieve.h"

#include <bit>

namespace earmark {
namespace {

constexpr size_t kLeastPlacesAVote = 4;
constexpr size_t kMostPlaces = 1 << 18;
constexpr uint32_t kFull = UINT8_MAX;

}  // namespace

void Sieve::start(size_t votes) {
  const size_t places = std::min(std::bit_ceil(kLeastPlacesAVote * votes), kMostPlaces);
  mask_ = static_cast<Position>(places - 1);
  counts_.assign(places + 2, 0);
}

void Sieve::add(std::span<const Position> chain, Position clip_cell, unsigned weight) {
  uint8_t* const ring = counts_.data() + 1;
  const Position mask = mask_;
  for (const Position position : chain) {
    uint8_t& count = ring[(position - clip_cell) & mask];
    count = static_cast<uint8_t>(std::min(count + weight, kFull));
  }
}

std::span<const Position> Sieve::sift(std::span<const Position> chain, Position clip_cell,
                                      uint32_t least_votes) {
  const Position mask = mask_;
  counts_.front() = counts_[mask + 1];
  counts_.back() = counts_[1];
  kept_.resize(std::max(kept_.size(), chain.size()));
  const uint8_t* const counts = counts_.data();
  const uint32_t least = std::min(least_votes, kFull);
  Position* end = kept_.data();
  constexpr size_t kAhead = 16;
  for (size_t i = 0; i < chain.size(); ++i) {  // with no branch, which would often be guessed wrong
    __builtin_prefetch(counts + ((chain[std::min(i + kAhead, chain.size() - 1)] - clip_cell) & mask));
    const Position position = chain[i];
    const uint8_t* const three = counts + ((position - clip_cell) & mask);
    *end = position;
    end += three[1] + std::max<uint32_t>(three[0], three[2]) >= least ? 1 : 0;
  }
  return {kept_.data(), end};
}

}  // namespace earmark
