#include "match/vote.h"

#include <functional>
#include <numeric>

#include "hashing/open_table.h"
#include "support/simd.h"
#include "support/knob.h"

namespace earmark {
namespace {

/// With fewer records than one for this many cells, a hash table of votes beats clearing the whole line.
#define kCellsPerSparseRecord KNOB("CPS", 150)
constexpr size_t kLeastProposalsPerTable = 3;
constexpr int kHeaviestVote = 12;

/// A key's vote: more for a promising one, less for one whose chain is longer than the table's mean.
uint8_t weight_of(float promise, float rarity) {
  const float weight = KNOB("W0",4) + KNOB("WP",0.5) * promise + KNOB("WR",0.7) * rarity;
  return static_cast<uint8_t>(std::clamp(static_cast<int>(weight), 1, kHeaviestVote));
}

/// Drops the probes that give the least for their records until the rest fit. Returns their records.
double fit_to_budget(Chains& table, std::vector<Probe>& probes, double most_records) {
  struct Offer {
    float worth;
    float records;
  };
  std::vector<Offer> offers;
  offers.reserve(probes.size());
  double records = 0;
  for (const Probe& probe : probes) {
    const float length = table.estimate(probe.hash);
    offers.push_back({probe.promise, length});
    records += length;
  }
  if (records <= most_records) return records;

  for (Offer& offer : offers) offer.worth = KNOB("BP",1)*offer.worth - std::log(offer.records + 1);
  std::vector<uint32_t> order(probes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t i) { return offers[i].worth; });
  for (auto worst = order.begin(); records > most_records && worst != order.end(); ++worst) {
    records -= offers[*worst].records;
    probes[*worst].hash = kKeyHashes;
  }
  std::erase_if(probes, [](const Probe& probe) { return probe.hash == kKeyHashes; });
  return records;
}

/// In order of hash, look-ups walk through the pages once.
void sort_by_hash(std::vector<Probe>& probes) {
  constexpr unsigned kDigitBits = kKeyBits / 3;
  std::vector<Probe> sorted(probes.size());
  for (unsigned shift = 0; shift < kKeyBits; shift += kDigitBits) {
    const auto digit = [&](const Probe& probe) { return (probe.hash >> shift) % (1U << kDigitBits); };
    std::array<uint32_t, 1U << kDigitBits> starts{};
    for (const Probe& probe : probes) ++starts[digit(probe)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const Probe& probe : probes) sorted[starts[digit(probe)]++] = probe;
    probes.swap(sorted);
  }
}

}  // namespace

template <class Count>
void Voter::for_each_chain(Chains& table, std::span<const Probe> probes, Count count) {
  const float mean_length = static_cast<float>(table.records()) / kKeyHashes + 1;
  float rarity = 0;
  for (size_t i = 0; i < probes.size(); ++i) {
    if (i == 0 || probes[i].hash != probes[i - 1].hash) {
      table.read(probes[i].hash, chain_);
      if (!chain_.empty()) rarity = std::log(mean_length / static_cast<float>(chain_.size()));
    }
    if (!chain_.empty()) count(probes[i].cell, weight_of(probes[i].promise, rarity));
  }
}

/// The best pair of neighbouring cells in each block: rounding and echo spread a match over two.
std::vector<Voter::Score> Voter::vote_in(Chains& table, std::vector<Probe> probes, double most_records) {
  const double records = fit_to_budget(table, probes, most_records);
  const Position cells = table.layout().cells();
  std::vector<Score> scores(cells / kBlockCells);

  if (records * kCellsPerSparseRecord < cells) {
    hashing::OpenTable<Position, uint16_t> votes(static_cast<size_t>(1.2 * records));
    for_each_chain(table, probes, [&](Position cell, uint8_t weight) {
      for (const Position position : chain_) {
        if (position >= cell) votes[position - cell] += weight;
      }
    });
    votes.for_each([&](Position cell, uint32_t sum) {
      if (const uint16_t* const next = votes.find(cell + 1)) sum += *next;
      Score& best = scores[cell / kBlockCells];
      if (sum > best.votes || (sum == best.votes && cell < best.cell)) best = {cell, sum};
    });
    return scores;
  }

  line_.assign(cells + 1, 0);
  uint8_t* const line = line_.data();
  for_each_chain(table, probes, [&](Position cell, uint8_t weight) {
    for (const Position position : chain_) {
      if (position >= cell) line[position - cell] = static_cast<uint8_t>(std::min(line[position - cell] + weight, UINT8_MAX));
    }
  });
  vectorised([&] {
    for (Position block = 0; block < scores.size(); ++block) {
      const uint8_t* const start = line + size_t{block} * kBlockCells;
      uint32_t best = 0;  // the votes, and below them the cell, reversed so that the first wins a tie
      for (uint32_t i = 0; i < kBlockCells; ++i) {
        const uint32_t sum = start[i] == 0 ? 0 : uint32_t{start[i]} + start[size_t{i} + 1];
        best = larger(best, sum * kBlockCells + (kBlockCells - 1 - i));
      }
      scores[block] = {block * kBlockCells + (kBlockCells - 1 - best % kBlockCells), best / kBlockCells};
    }
  });
  return scores;
}

std::vector<Proposal> Voter::vote(std::span<const ClipPair> pairs, double tempo, double pitch, const Budget& budget) {
  const auto& tables = index_.tables();
  double all_records = 1;
  double page_readers = 0;  // a small table stays in the cache, so a look-up in it costs less
  for (const auto& table : tables) {
    all_records += static_cast<double>(table->records());
    page_readers += std::clamp(static_cast<double>(table->records()) / 2e7, 0.25, 1.0);
  }
  const auto affordable = static_cast<size_t>(static_cast<double>(budget.lookups) / std::max(page_readers, 1.0) / 2);
  std::vector<Probe> probes = probes_for(pairs.first(std::min(pairs.size(), affordable)), tempo, pitch);
  sort_by_hash(probes);

  std::vector<Proposal> proposals;
  for (const auto& table : tables) {
    const double share = static_cast<double>(table->records()) / all_records;
    std::vector<Score> scores = vote_in(*table, probes, share * static_cast<double>(budget.records));
    for (const Layout::Stretch& stretch : table->layout().stretches()) {
      if (stretch.removed) std::fill(&scores[stretch.begin / kBlockCells], scores.data() + stretch.end / kBlockCells, Score{});
    }
    // Rarity is judged within a table, so each has its own quota.
    const auto quota = static_cast<size_t>(std::ceil(share * static_cast<double>(budget.proposals)));
    const size_t kept = std::min(scores.size(), std::max(quota, kLeastProposalsPerTable));
    std::ranges::partial_sort(scores, scores.begin() + static_cast<ptrdiff_t>(kept), std::greater(), &Score::votes);
    for (const Score& score : std::span(scores).first(kept)) {
      if (score.votes == 0) break;
      const Layout::Stretch& stretch = table->layout().at(score.cell);
      const double cell = static_cast<double>(score.cell) - (stretch.begin + kBlockCells);
      // The middle of the two cells, plus the half cell that a record's time lost in rounding down.
      proposals.push_back({{stretch.song, (cell + 1) * kCellFrames, tempo, pitch}, static_cast<float>(score.votes)});
    }
  }
  std::ranges::stable_sort(proposals, std::greater(), &Proposal::votes);
  return proposals;
}

}  // namespace earmark
