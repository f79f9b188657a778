#include "core/search/plan.h"

#include <cmath>

#include "core/base/radix_sort.h"
#include "core/fingerprint/transform.h"

namespace earmark {
namespace {

struct Ask {
  KeyHash hash : kKeyBits;
  Position cell : 32 - kKeyBits;
  uint16_t scaling;
  uint16_t landmark;
  float prior;
};

/// In one table.
struct Cost {
  double lookups = 0;
  double records = 0;
};

/// Drops the asks of least worth until each scaling's fit the budget. Returns the records of each scaling.
std::vector<double> cut_to_budget(std::vector<Ask>& asks, size_t scalings, Chains& table, Cost most) {
  constexpr size_t kGrades = 256;
  constexpr float kGradesPerUnit = 8;
  const auto penalty = static_cast<float>(1 + kLookupCharge * most.records / most.lookups);
  struct Sum {
    float lookups = 0;
    float records = 0;
  };
  std::vector<std::array<Sum, kGrades>> costs(scalings);
  std::vector<uint8_t> grades(asks.size());
  float length = 0;
  float log_price = 0;
  for (size_t i = 0; i < asks.size(); ++i) {
    if (i == 0 || asks[i].hash != asks[i - 1].hash) {
      length = table.estimate(asks[i].hash);
      log_price = kRarityShare * quick_log(length + penalty);
    }
    const float grade = kGrades / 2.0F + kGradesPerUnit * (asks[i].prior - log_price);
    grades[i] = static_cast<uint8_t>(std::clamp(grade, 0.0F, kGrades - 1.0F));
    Sum& cost = costs[asks[i].scaling][grades[i]];
    cost.lookups += 1;
    cost.records += length;
  }
  std::vector<size_t> least(scalings, kGrades);
  std::vector<double> records(scalings);
  for (size_t i = 0; i < scalings; ++i) {
    for (double lookups = 0; least[i] > 0; --least[i]) {
      const Sum& next = costs[i][least[i] - 1];
      if ((lookups += next.lookups) > most.lookups || records[i] + next.records > most.records) break;
      records[i] += next.records;
    }
  }
  size_t kept = 0;
  for (size_t i = 0; i < asks.size(); ++i) {
    if (grades[i] >= least[asks[i].scaling]) asks[kept++] = asks[i];
  }
  asks.resize(kept);
  return records;
}

std::vector<Round> into_rounds(std::span<const Ask> asks, std::span<const double> records) {
  std::vector<Round> rounds;
  std::vector<size_t> round_of;
  double votes = 0;
  for (size_t scaling = 0; scaling < records.size(); ++scaling) {
    if (rounds.empty() || votes + records[scaling] > kMostVotesAtOnce) {
      rounds.emplace_back().first_scaling = scaling;
      votes = 0;
    }
    votes += records[scaling];
    rounds.back().probes.emplace_back().reserve(asks.size() / records.size());
    round_of.push_back(rounds.size() - 1);
  }
  for (const Ask& ask : asks) {
    Round& round = rounds[round_of[ask.scaling]];
    if (round.lookups.empty() || round.lookups.back().hash != ask.hash)
      round.lookups.push_back({ask.hash, 0});
    ++round.lookups.back().probes;
    round.probes[ask.scaling - round.first_scaling].push_back(
        {static_cast<uint32_t>(round.lookups.size() - 1), static_cast<uint16_t>(ask.cell), ask.landmark,
         ask.prior});
  }
  return rounds;
}

}  // namespace

double share_of(const Chains& table, std::span<const std::unique_ptr<Chains>> tables) {
  double all_records = 1;
  for (const auto& each : tables) all_records += static_cast<double>(each->records());
  return static_cast<double>(table.records()) / all_records;
}

std::vector<Round> plan_rounds(std::span<const std::unique_ptr<Chains>> tables,
                               std::span<const ClipLandmark> landmarks, std::span<const Scaling> scalings,
                               const Budget& budget) {
  if (tables.empty()) return {};
  Chains& largest =
      **std::ranges::max_element(tables, {}, [](const auto& table) { return table->records(); });
  double large_tables = 0;
  for (const auto& table : tables) {
    large_tables += std::clamp(static_cast<double>(table->records()) / kRecordsOfALargeTable, 0.1, 1.0);
  }
  const double share = share_of(largest, tables);
  const Cost most{static_cast<double>(budget.lookups) / std::max(large_tables, 1.0),
                  std::min<double>(share * static_cast<double>(budget.records), kMostVotesAtOnce)};

  landmarks = landmarks.first(
      std::min<size_t>({landmarks.size(), static_cast<size_t>(kChoice * most.lookups / 2), UINT16_MAX}));
  std::vector<Ask> asks;
  asks.reserve(2 * landmarks.size() * scalings.size());
  for (size_t i = 0; i < scalings.size(); ++i) {
    for (const Probe& probe : probes_for(landmarks, scalings[i]))
      asks.push_back({probe.hash, probe.cell, static_cast<uint16_t>(i), static_cast<uint16_t>(probe.source),
                      probe.prior});
  }
  std::vector<Ask> spare;
  radix_sort(asks, spare, kKeyBits, [](const Ask& ask) -> KeyHash { return ask.hash; });

  const double lookups = 2 * static_cast<double>(landmarks.size());
  const double records = lookups * largest.mean_chain();
  if (lookups <= most.lookups && records * kMostSkew < most.records)
    return into_rounds(asks, std::vector(scalings.size(), records));
  const std::vector<double> kept_records = cut_to_budget(asks, scalings.size(), largest, most);
  return into_rounds(asks, kept_records);
}

}  // namespace earmark
