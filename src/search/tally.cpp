#include "search/tally.h"

#include <bit>

#include "hashing/open_table.h"

namespace earmark {
namespace {

bool better(const Tally::Score& one, const Tally::Score& other) {
  return one.votes != other.votes ? one.votes > other.votes : one.cell < other.cell;
}

/// The vote table: the best score of each block that may still be among the leaders.
class Leaders {
 public:
  Leaders(size_t count, uint32_t floor) : count_(count), floor_(floor), by_block_(2 * count + kSpare) {}

  /// No lower score can be among them.
  [[nodiscard]] uint32_t floor() const { return floor_; }

  void offer(Tally::Score score) {
    Tally::Score& best = by_block_[score.cell / kBlockCells];
    if (better(score, best)) best = score;
    if (by_block_.size() < 2 * count_ + kSpare) return;
    const std::vector<Tally::Score> kept = ranked();
    floor_ = kept.back().votes;
    by_block_ = Table(2 * count_ + kSpare);
    for (const Tally::Score& leader : kept) by_block_[leader.cell / kBlockCells] = leader;
  }

  [[nodiscard]] std::vector<Tally::Score> ranked() const {
    std::vector<Tally::Score> scores;
    by_block_.for_each([&](Position, const Tally::Score& score) { scores.push_back(score); });
    std::ranges::sort(scores, better);
    scores.resize(std::min(scores.size(), count_));
    return scores;
  }

 private:
  using Table = hashing::OpenTable<Position, Tally::Score, hashing::LinearProbing, hashing::UniversalHash>;
  static constexpr size_t kSpare = 8;

  size_t count_;
  uint32_t floor_;
  Table by_block_;
};

}  // namespace

void Tally::start(const Layout& layout) {
  layout_ = &layout;
  // A few hundred stripes at most, so that their ends stay in the cache while votes are dealt.
  stripe_bits_ = std::clamp(static_cast<unsigned>(std::bit_width(layout.cells() >> 8U)), 14U, 18U);
  stripes_.resize(std::max<size_t>(stripes_.size(), (layout.cells() >> stripe_bits_) + 1));
  for (std::vector<uint32_t>& stripe : stripes_) stripe.clear();
  counts_.resize(std::max(counts_.size(), (size_t{1} << stripe_bits_) + 1));
}

std::vector<Tally::Score> Tally::finish(size_t count, uint32_t least_votes) {
  constexpr uint32_t kWeights = kHeaviestVote + 1;
  const Position stripe_cells = 1U << stripe_bits_;
  const auto place = [&](uint32_t vote) { return vote / kWeights & (stripe_cells - 1); };
  Leaders leaders(count, least_votes);
  uint16_t* const counts = counts_.data();
  // From the last stripe back, as a stripe's last cell is scored with the next one's first.
  for (size_t number = (layout_->cells() >> stripe_bits_) + 1; number-- > 0;) {
    const std::vector<uint32_t>& votes = stripes_[number];
    for (const uint32_t vote : votes) counts[place(vote)] += vote % kWeights;
    for (const uint32_t vote : votes) {
      const Score score{vote / kWeights, uint32_t{counts[place(vote)]} + counts[place(vote) + 1]};
      if (score.votes >= leaders.floor() && !layout_->is_removed(score.cell)) leaders.offer(score);
    }
    counts[stripe_cells] = counts[0];
    for (const uint32_t vote : votes) counts[place(vote)] = 0;
  }
  counts[stripe_cells] = 0;
  return leaders.ranked();
}

}  // namespace earmark
