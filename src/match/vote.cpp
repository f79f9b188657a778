#include "match/vote.h"

#include <functional>
#include <numeric>

namespace earmark {
namespace {

constexpr size_t kLeastProposalsPerTable = 2;
/// Bounds the tally's memory.
constexpr double kMostRecordsPerTable = 5e6;
/// A table with fewer records mostly stays in the cache, so a look-up in it costs less.
constexpr double kRecordsOfALargeTable = 2e7;
/// The chains that music asks for are longer than the mean, but not this many times longer.
constexpr double kMostSkew = 50;

/// A key's vote: more for a promising one, less for one whose chain is longer than the table's mean.
unsigned weight_of(float promise, float log_rarity) {
  return static_cast<unsigned>(
      std::clamp(4 + 0.5F * promise + 0.7F * log_rarity, 1.0F, float{Tally::kHeaviestVote}));
}

double mean_chain(const Chains& table) { return static_cast<double>(table.records()) / kKeyHashes; }

/// Drops the probes that promise the least for their records, until the rest fit.
std::vector<Probe> within_budget(Chains& table, const std::vector<Probe>& probes, double most_records) {
  if (static_cast<double>(probes.size()) * mean_chain(table) * kMostSkew < most_records) return probes;
  constexpr int kGrades = 256;
  constexpr float kGradesPerUnit = 8;
  std::array<double, kGrades> records_by_grade{};
  std::vector<uint8_t> grades;
  grades.reserve(probes.size());
  for (const Probe& probe : probes) {
    const float length = table.estimate(probe.hash);
    const float worth = probe.promise - std::log(length + 1);
    grades.push_back(
        static_cast<uint8_t>(std::clamp(kGrades / 2.0F + kGradesPerUnit * worth, 0.0F, kGrades - 1.0F)));
    records_by_grade[grades.back()] += length;
  }
  int least = kGrades;
  for (double records = 0; least > 0 && (records += records_by_grade[least - 1]) <= most_records;) --least;
  std::vector<Probe> kept;
  for (size_t i = 0; i < probes.size(); ++i) {
    if (grades[i] >= least) kept.push_back(probes[i]);
  }
  return kept;
}

/// In order of hash, look-ups walk through the pages once.
std::vector<Probe> sorted_by_hash(std::vector<Probe> probes) {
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
  return probes;
}

}  // namespace

void Voter::cast(Chains& table, std::span<const Probe> probes) {
  const auto usual_length = static_cast<float>(mean_chain(table) + 1);
  tally_.start(table.layout());
  float log_rarity = 0;
  for (size_t i = 0; i < probes.size(); ++i) {
    if (i == 0 || probes[i].hash != probes[i - 1].hash) {
      table.read(probes[i].hash, chain_);
      if (!chain_.empty()) log_rarity = std::log(usual_length / static_cast<float>(chain_.size()));
    }
    tally_.add(chain_, probes[i].cell, weight_of(probes[i].promise, log_rarity));
  }
}

std::vector<Proposal> Voter::vote(std::span<const ClipPair> pairs, std::span<const Scaling> scalings,
                                  const Budget& budget) {
  double all_records = 1;
  double large_tables = 0;
  for (const auto& table : index_.tables()) {
    all_records += static_cast<double>(table->records());
    large_tables += std::clamp(static_cast<double>(table->records()) / kRecordsOfALargeTable, 0.25, 1.0);
  }
  const auto affordable =
      static_cast<size_t>(static_cast<double>(budget.lookups) / std::max(large_tables, 1.0) / 2);
  std::vector<std::vector<Probe>> probes;
  for (const Scaling& scaling : scalings) {
    probes.push_back(sorted_by_hash(
        probes_for(pairs.first(std::min(pairs.size(), affordable)), scaling.tempo, scaling.pitch)));
  }

  std::vector<Proposal> proposals;
  for (const auto& table : index_.tables()) {  // one table at a time, while its directory is in the cache
    const double share = static_cast<double>(table->records()) / all_records;
    const double most_records = std::min(share * static_cast<double>(budget.records), kMostRecordsPerTable);
    // Rarity is judged within a table, so each has its own quota.
    const auto quota = static_cast<size_t>(std::ceil(share * static_cast<double>(budget.proposals)));
    for (size_t i = 0; i < scalings.size(); ++i) {
      cast(*table, within_budget(*table, probes[i], most_records));
      for (const Tally::Score& score : tally_.finish(std::max(quota, kLeastProposalsPerTable))) {
        const Layout::Stretch& stretch = table->layout().at(score.cell);
        const double cell = static_cast<double>(score.cell) - (stretch.begin + kBlockCells);
        // The middle of the two cells, plus the half cell that a record's time lost in rounding down.
        const Alignment alignment{stretch.song, (cell + 1) * kCellFrames, scalings[i].tempo,
                                  scalings[i].pitch};
        proposals.push_back({alignment, static_cast<float>(score.votes)});
      }
    }
  }
  std::ranges::stable_sort(proposals, std::greater(), &Proposal::votes);
  return proposals;
}

}  // namespace earmark
