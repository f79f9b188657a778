#include "core/search/vote.h"

#include <functional>
#include <numeric>

#include "core/base/simd.h"
#include "core/fingerprint/transform.h"
#include "core/search/support.h"
#include "core/search/triplet_vote.h"

namespace earmark {
namespace {

/// A table's allowance in a round, however large its share.
constexpr double kMostVotes = 1.25 * kMostVotesAtOnce;

/// A key's vote: more for a likely one, less for one whose chain is longer than the table's mean.
unsigned weight_of(float prior, float log_rarity) {
  return static_cast<unsigned>(std::clamp(kBaseVote + kVotesANat * prior + kRarityShare * log_rarity, 1.0F,
                                          float{Histogram::kHeaviestVote}));
}

/// Takes a chain's votes from those that are `left`. One key must not crowd out the rest: it is refused, and
/// only its reading is charged.
bool afford(size_t length, size_t probes, size_t& left) {
  const bool affordable = length * probes <= left / 2;
  left -= affordable ? length * probes : std::min(left, length);
  return affordable;
}

}  // namespace

void Voter::fetch(Chains& table, const Round& round, size_t most_votes) {
  positions_.clear();
  constexpr double kUsualSkew = 8;
  const double likely = kUsualSkew * (table.mean_chain() + 1) * static_cast<double>(round.lookups.size());
  positions_.reserve(std::min(most_votes, static_cast<size_t>(likely)));
  hashes_.resize(round.lookups.size());
  std::ranges::transform(round.lookups, hashes_.begin(), &Round::Lookup::hash);
  table.expect(hashes_);
  for (size_t i = 0; i < round.lookups.size() && most_votes > 0; ++i) {
    table.read(round.lookups[i].hash, chain_);
    if (!afford(chain_.size(), round.lookups[i].probes, most_votes)) continue;
    fetched_[i] = {static_cast<uint32_t>(positions_.size()), static_cast<uint32_t>(chain_.size())};
    positions_.insert(positions_.end(), chain_.begin(), chain_.end());
  }
  chains_ = positions_.data();
}

/// The same as `fetch`, with nothing to decode or to copy.
void Voter::look_up(const Unpacked& table, const Round& round, size_t most_votes) {
  chains_ = table.positions();
  vectorised([&] {
    for (size_t i = 0; i < round.lookups.size(); ++i) {
      const std::span<const Position> chain = table.chain(round.lookups[i].hash);
      fetched_[i] = {static_cast<uint32_t>(chain.data() - chains_), static_cast<uint32_t>(chain.size())};
    }
  });
  for (size_t i = 0; i < round.lookups.size(); ++i) {
    if (!afford(fetched_[i].length, round.lookups[i].probes, most_votes)) fetched_[i] = {};
  }
}

void Voter::cast(const Chains& table, std::span<const Round::Probe> probes) {
  // Of a small table, many keys have no chain.
  cast_.resize(probes.size());
  size_t count = 0;
  for (const Round::Probe& probe : probes) {
    const Fetched chain = fetched_[probe.lookup];
    __builtin_prefetch(chains_ + chain.begin);
    cast_[count] = &probe;
    count += chain.length > 0 ? 1 : 0;
  }
  cast_.resize(count);
  histogram_.start(table.layout(), count);
  const float log_usual = quick_log(static_cast<float>(table.mean_chain() + 1));
  for (size_t i = 0; i < count; ++i) {
    constexpr size_t kAhead = 4;
    __builtin_prefetch(chains_ + fetched_[cast_[std::min(i + kAhead, count - 1)]->lookup].begin);
    const Fetched chain = fetched_[cast_[i]->lookup];
    histogram_.add({chains_ + chain.begin, chain.length}, cast_[i]->cell,
                   weight_of(cast_[i]->prior, log_usual - quick_log(static_cast<float>(chain.length))));
  }
}

/// Votes make a shortlist, and support ranks it.
std::vector<Proposal> Voter::best_supported(const Chains& table, const QueryBatch& batch,
                                            const Scaling& scaling, size_t count) {
  const std::vector<Histogram::Score> scores =
      histogram_.finish(kShortlisted * count, batch.budget.least_votes);
  std::vector<Support> supports(scores.size());
  for (const auto [score, probe] : histogram_.votes_for(scores))
    supports[score].add(batch.landmarks[cast_[probe]->landmark].landmark);
  std::vector<std::pair<float, Position>> ranked;
  ranked.reserve(scores.size());
  vectorised([&] {
    for (size_t i = 0; i < scores.size(); ++i)
      ranked.emplace_back(supports[i].score(scores[i].votes), scores[i].cell);
  });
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

std::vector<Proposal> Voter::count(Chains& table, double share, const QueryBatch& batch, const Round& round) {
  const Budget& budget = batch.budget;
  // Rarity is judged within a table, so each has its own quota.
  const auto quota = static_cast<size_t>(std::ceil(share * static_cast<double>(budget.proposals)));
  const double votes = kMostOverrun * share * static_cast<double>(budget.records * round.probes.size());
  const auto most_votes = static_cast<size_t>(std::clamp(votes, kLeastVotesAllowed, kMostVotes));
  fetched_.assign(round.lookups.size(), {});
  const Unpacked* const unpacked = table.unpacked(round.lookups.size());
  unpacked != nullptr ? look_up(*unpacked, round, most_votes) : fetch(table, round, most_votes);
  std::vector<Proposal> proposals;
  for (size_t i = 0; i < round.probes.size(); ++i) {
    const Scaling& scaling = batch.scalings[round.first_scaling + i];
    cast(table, round.probes[i]);
    if (cast_.empty()) continue;
    std::ranges::copy(best_supported(table, batch, scaling, std::max<size_t>(quota, 1)),
                      std::back_inserter(proposals));
  }
  return proposals;
}

void one_by_one(size_t /*workers*/, size_t count, const std::function<void(size_t, size_t)>& work) {
  for (size_t i = 0; i < count; ++i) work(0, i);
}

Proposals vote_in(std::span<const Worker> workers, std::span<const QueryBatch> batches, ShareOut* share_out) {
  std::vector<std::vector<Round>> plans(batches.size());
  share_out(workers.size(), batches.size(), [&](size_t worker, size_t i) {
    plans[i] =
        plan_rounds(workers[worker].tables, batches[i].landmarks, batches[i].scalings, batches[i].budget);
  });
  struct Count {
    size_t batch;
    size_t table;
    const Round* round;
    std::vector<Proposal> proposals = {};
  };
  std::vector<Count> counts;
  // Table by table, so that each one's directory is read once.
  for (size_t table = 0; table < workers.front().tables.size(); ++table) {
    for (size_t batch = 0; batch < batches.size(); ++batch) {
      for (const Round& round : plans[batch]) counts.push_back({batch, table, &round});
    }
  }
  share_out(workers.size(), counts.size(), [&](size_t worker, size_t i) {
    const auto& [tables, voter] = workers[worker];
    Chains& table = *tables[counts[i].table];
    counts[i].proposals =
        voter->count(table, share_of(table, tables), batches[counts[i].batch], *counts[i].round);
  });
  Proposals all(batches.size());
  for (const Count& count : counts) std::ranges::copy(count.proposals, std::back_inserter(all[count.batch]));
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    std::ranges::stable_sort(all[batch], std::greater(), &Proposal::votes);
    all[batch].resize(std::min(all[batch].size(), batches[batch].kept));
  }
  return all;
}

std::vector<Proposal> vote_in(std::span<const Worker> workers, const TripletQuery& query,
                              ShareOut* share_out) {
  const std::span<const std::unique_ptr<Chains>> tables = workers.front().tables;
  if (tables.empty()) return {};
  std::vector<double> shares;
  for (const auto& table : tables) shares.push_back(static_cast<double>(table->triplets().size()));
  const double records = std::accumulate(shares.begin(), shares.end(), 1.0);
  for (double& share : shares) share /= records;
  const auto largest = static_cast<size_t>(std::ranges::max_element(shares) - shares.begin());
  const std::vector<TripletProbe> probes = plan_triplets(tables[largest]->triplets(), shares[largest], query);
  Proposals of_each(tables.size());
  share_out(workers.size(), tables.size(), [&](size_t worker, size_t i) {
    Chains& table = *workers[worker].tables[i];
    if (shares[i] > 0)
      of_each[i] = vote_by_triplets(table.triplets(), table.layout(), shares[i], query, probes);
  });
  std::vector<Proposal> all;
  for (const std::vector<Proposal>& some : of_each) all.insert(all.end(), some.begin(), some.end());
  std::ranges::stable_sort(all, std::greater(), &Proposal::votes);
  return all;
}

}  // namespace earmark
