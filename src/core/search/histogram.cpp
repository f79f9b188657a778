#include "core/search/histogram.h"

#include <bit>

#include "core/hashing/open_table.h"

namespace earmark {
namespace {

constexpr auto kBetter = [](const Histogram::Score& one, const Histogram::Score& other) {
  return one.votes != other.votes ? one.votes > other.votes : one.cell < other.cell;
};

/// The vote table: the best score of each block that may still be among the leaders.
class Leaders {
 public:
  Leaders(size_t count, uint32_t floor) : count_(count), floor_(floor), by_block_(2 * count + kSpare) {}

  /// No lower score can be among them.
  [[nodiscard]] uint32_t floor() const { return floor_; }

  void offer(Histogram::Score score) {
    Histogram::Score& held = by_block_[score.cell / kBlockCells];
    if (kBetter(score, held)) held = score;
    if (by_block_.size() < 2 * count_ + kSpare) return;
    const std::vector<Histogram::Score> kept = best();
    floor_ = kept.back().votes;
    by_block_ = Table(2 * count_ + kSpare);
    for (const Histogram::Score& leader : kept) by_block_[leader.cell / kBlockCells] = leader;
  }

  /// The leaders, of which only the worst is in its place.
  [[nodiscard]] std::vector<Histogram::Score> best() const {
    std::vector<Histogram::Score> scores;
    by_block_.for_each([&](Position, const Histogram::Score& score) { scores.push_back(score); });
    const size_t count = std::min(scores.size(), count_);
    if (count > 0)
      std::ranges::nth_element(scores, scores.begin() + static_cast<ptrdiff_t>(count - 1), kBetter);
    scores.resize(count);
    return scores;
  }

 private:
  using Table =
      hashing::OpenTable<Position, Histogram::Score, hashing::LinearProbing, hashing::UniversalHash>;
  static constexpr size_t kSpare = 8;

  size_t count_;
  uint32_t floor_;
  Table by_block_;
};

}  // namespace

void Histogram::start(const Layout& layout, size_t probes) {
  layout_ = &layout;
  // A few hundred stripes at most, so that their ends stay in the cache while votes are dealt.
  stripe_bits_ = std::clamp(static_cast<unsigned>(std::bit_width(layout.cells() >> 8U)), 14U, 18U);
  stripe_bits_ = std::min(stripe_bits_, 32 - static_cast<unsigned>(std::bit_width(probes)));
  weights_.clear();
  stripes_.resize(std::max<size_t>(stripes_.size(), (layout.cells() >> stripe_bits_) + 1));
  for (std::vector<uint32_t>& stripe : stripes_) stripe.clear();
  counts_.resize(std::max(counts_.size(), (size_t{1} << stripe_bits_) + 2));
}

std::vector<Histogram::Score> Histogram::finish(size_t count, uint32_t least_votes) {
  const unsigned bits = stripe_bits_;
  const Position stripe_cells = 1U << bits;
  const uint8_t* const weights = weights_.data();
  uint16_t* const counts = counts_.data() + 1;
  constexpr size_t kAhead = 24;
  Leaders leaders(count, least_votes);
  // From the last stripe back, as a stripe's last cell is scored with the next one's first.
  for (Position number = (layout_->cells() >> bits) + 1; number-- > 0;) {
    const std::vector<uint32_t>& votes = stripes_[number];
    notable_.resize(std::max(notable_.size(), votes.size()));
    Position* end = notable_.data();
    const uint32_t floor = leaders.floor();
    for (size_t i = 0; i < votes.size(); ++i) {  // with no branch, so that the waits for the cache overlap
      __builtin_prefetch(counts + (votes[std::min(i + kAhead, votes.size() - 1)] & (stripe_cells - 1)), 1);
      const uint32_t vote = votes[i];
      uint16_t* const own = counts + (vote & (stripe_cells - 1));
      const uint32_t neighbour = std::max(own[-1], own[1]);
      *own += weights[vote >> bits];
      *end = vote & (stripe_cells - 1);
      end += *own + neighbour >= floor ? 1 : 0;
    }
    for (const Position place : std::span(notable_.data(), end)) {
      for (Position first = std::max(place, 1U) - 1; first <= place; ++first) {
        const Score score{number << bits | first, uint32_t{counts[first]} + counts[first + 1]};
        if (counts[first] > 0 && score.votes >= leaders.floor() && !layout_->is_removed(score.cell))
          leaders.offer(score);
      }
    }
    counts[stripe_cells] = counts[0];
    for (const uint32_t vote : votes) counts[vote & (stripe_cells - 1)] = 0;
  }
  counts[stripe_cells] = 0;
  std::vector<Score> scores = leaders.best();
  std::ranges::sort(scores, kBetter);
  return scores;
}

std::vector<Histogram::Vote> Histogram::votes_for(std::span<const Score> scores) {
  using Place = std::pair<Position, uint32_t>;  // a cell, and the score that it is part of
  std::vector<Place> places;
  for (uint32_t i = 0; i < scores.size(); ++i)
    places.insert(places.end(), {{scores[i].cell, i}, {scores[i].cell + 1, i}});
  std::ranges::sort(places);
  const unsigned bits = stripe_bits_;
  const Position mask = (1U << bits) - 1;
  wanted_.resize(std::max<size_t>(wanted_.size(), mask / 64 + 1));
  uint64_t* const wanted = wanted_.data();
  std::vector<Vote> found;
  for (std::span<const Place> rest = places; !rest.empty();) {
    const Position number = rest.front().first >> bits;
    const std::span<const Place> here(
        rest.begin(), std::ranges::upper_bound(rest, number << bits | mask, {}, &Place::first));
    rest = rest.subspan(here.size());
    for (const auto& [cell, score] : here) wanted[(cell & mask) / 64] |= uint64_t{1} << cell % 64;
    for (const uint32_t vote : stripes_[number]) {
      if ((wanted[(vote & mask) / 64] >> vote % 64 & 1U) == 0) continue;
      const Position cell = number << bits | (vote & mask);
      for (auto place = std::ranges::lower_bound(here, cell, {}, &Place::first);
           place != here.end() && place->first == cell; ++place)
        found.push_back({place->second, vote >> bits});
    }
    for (const auto& [cell, score] : here) wanted[(cell & mask) / 64] = 0;
  }
  return found;
}

}  // namespace earmark
