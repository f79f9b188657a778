#include "search/vote.h"

#include <functional>

#include "fingerprint/transform.h"
#include "search/backing.h"
#include "support/parallel.h"

namespace earmark {
namespace {

constexpr size_t kLeastProposalsPerTable = 1;
/// The plan judges chains by one table. Another, of other music, may overrun its share of the budget by this.
constexpr double kMostOverrun = 3;
/// The bounds of a table's allowance of votes in a round, whatever its share.
constexpr double kLeastVotes = 200'000;
constexpr double kMostVotes = 1.25 * kMostVotesAtOnce;

/// A key's vote: more for a promising one, less for one whose chain is longer than the table's mean.
unsigned weight_of(float promise, float log_rarity) {
  return static_cast<unsigned>(
      std::clamp(3.5F + 0.7F * promise + kRarityShare * log_rarity, 1.0F, float{Tally::kHeaviestVote}));
}

}  // namespace

void Voter::fetch(Chains& table, const Round& round, size_t most_votes) {
  const auto usual_length = static_cast<float>(table.mean_chain() + 1);
  positions_.clear();
  positions_.reserve(most_votes);
  fetched_.assign(round.lookups.size(), {});
  hashes_.resize(round.lookups.size());
  std::ranges::transform(round.lookups, hashes_.begin(), &Round::Lookup::hash);
  table.expect(hashes_);
  for (size_t i = 0; i < round.lookups.size() && most_votes > 0; ++i) {
    table.read(round.lookups[i].hash, chain_);
    if (chain_.empty()) continue;
    const size_t votes = chain_.size() * round.lookups[i].ballots;
    if (votes > most_votes / 2) {  // one key must not crowd out the rest; only its reading is charged
      most_votes -= std::min(most_votes, chain_.size());
      continue;
    }
    most_votes -= votes;
    fetched_[i] = {static_cast<uint32_t>(positions_.size()), static_cast<uint32_t>(chain_.size()),
                   quick_log(usual_length / static_cast<float>(chain_.size()))};
    positions_.insert(positions_.end(), chain_.begin(), chain_.end());
  }
}

void Voter::cast(const Chains& table, std::span<const Round::Ballot> ballots, uint32_t least_votes) {
  const auto for_each_chain = [&](auto visit) {
    constexpr size_t kAhead = 4;
    for (size_t i = 0; i < ballots.size(); ++i) {
      if (i + kAhead < ballots.size())
        __builtin_prefetch(positions_.data() + fetched_[ballots[i + kAhead].lookup].begin);
      const Round::Ballot& ballot = ballots[i];
      const Fetched& chain = fetched_[ballot.lookup];
      if (chain.length == 0) continue;
      visit(std::span<const Position>(positions_).subspan(chain.begin, chain.length), ballot,
            weight_of(ballot.promise, chain.log_rarity));
    }
  };
  size_t votes = 0;
  for (const Round::Ballot& ballot : ballots) votes += fetched_[ballot.lookup].length;
  const bool sifted = least_votes > Tally::kHeaviestVote && votes <= Sieve::kMostVotes;
  if (sifted) {
    sieve_.start(votes);
    for_each_chain([&](auto chain, const Round::Ballot& ballot, unsigned weight) {
      sieve_.add(chain, ballot.cell, weight);
    });
  }
  tally_.start(table.layout(), ballots.size());
  cast_.clear();
  for_each_chain([&](auto chain, const Round::Ballot& ballot, unsigned weight) {
    tally_.add(sifted ? sieve_.sift(chain, ballot.cell, least_votes) : chain, ballot.cell, weight);
    cast_.push_back(&ballot);
  });
}

/// Votes make a shortlist, and backing ranks it.
std::vector<Proposal> Voter::best_backed(const Chains& table, const Poll& poll, const Scaling& scaling,
                                         size_t count) {
  constexpr size_t kShortlisted = 6;  // for each proposal
  const std::vector<Tally::Score> scores = tally_.finish(kShortlisted * count, poll.budget.least_votes);
  std::vector<Backing> backings(scores.size());
  for (const auto [score, ballot] : tally_.votes_for(scores))
    backings[score].add(poll.pairs[cast_[ballot]->pair].pair);
  std::vector<std::pair<float, Position>> ranked;
  ranked.reserve(scores.size());
  for (size_t i = 0; i < scores.size(); ++i)
    ranked.emplace_back(backings[i].score(scores[i].votes), scores[i].cell);
  std::ranges::sort(ranked, std::greater());
  ranked.resize(std::min(ranked.size(), count));
  std::vector<Proposal> proposals;
  for (const auto& [votes, place] : ranked) {
    const Layout::Stretch stretch = table.layout().at(place);
    const double cell = static_cast<double>(place) - position_of(stretch.begin, 0);
    // The middle of the two cells, plus the half cell that a record's time lost in rounding down.
    proposals.push_back({{stretch.song, (cell + 1) * kCellFrames, scaling.tempo, scaling.pitch}, votes});
  }
  return proposals;
}

std::vector<Proposal> Voter::count(Chains& table, double share, const Poll& poll, const Round& round) {
  const Budget& budget = poll.budget;
  // Rarity is judged within a table, so each has its own quota.
  const auto quota = static_cast<size_t>(std::ceil(share * static_cast<double>(budget.proposals)));
  const double votes =
      kMostOverrun * share * static_cast<double>(budget.records * round.ballots.size()) / budget.shards;
  fetch(table, round, static_cast<size_t>(std::clamp(votes, kLeastVotes, kMostVotes)));
  std::vector<Proposal> proposals;
  for (size_t i = 0; i < round.ballots.size(); ++i) {
    const Scaling& scaling = poll.scalings[round.first_scaling + i];
    cast(table, round.ballots[i], budget.least_votes);
    std::ranges::copy(best_backed(table, poll, scaling, std::max(quota, kLeastProposalsPerTable)),
                      std::back_inserter(proposals));
  }
  return proposals;
}

Proposals vote_in(std::span<const Booth> booths, std::span<const Poll> polls) {
  std::vector<std::vector<Round>> plans(polls.size());
  share_out(booths.size(), polls.size(), [&](size_t booth, size_t i) {
    plans[i] = plan_rounds(booths[booth].tables, polls[i].pairs, polls[i].scalings, polls[i].budget);
  });
  struct Count {
    size_t poll;
    size_t table;
    const Round* round;
    std::vector<Proposal> proposals = {};
  };
  std::vector<Count> counts;
  // Table by table, so that each one's directory is read once.
  for (size_t table = 0; table < booths.front().tables.size(); ++table) {
    for (size_t poll = 0; poll < polls.size(); ++poll) {
      for (const Round& round : plans[poll]) counts.push_back({poll, table, &round});
    }
  }
  share_out(booths.size(), counts.size(), [&](size_t booth, size_t i) {
    const auto& [tables, voter] = booths[booth];
    Chains& table = *tables[counts[i].table];
    counts[i].proposals =
        voter->count(table, share_of(table, tables), polls[counts[i].poll], *counts[i].round);
  });
  Proposals all(polls.size());
  for (const Count& count : counts) std::ranges::copy(count.proposals, std::back_inserter(all[count.poll]));
  for (size_t poll = 0; poll < polls.size(); ++poll) {
    std::ranges::stable_sort(all[poll], std::greater(), &Proposal::votes);
    all[poll].resize(std::min(all[poll].size(), polls[poll].kept));
  }
  return all;
}

}  // namespace earmark
