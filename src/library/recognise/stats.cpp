#include "library/recognise/stats.h"

#include <numeric>

#include "library/segments/index.h"
#include "library/segments/segment.h"

namespace earmark {
namespace {

constexpr uint64_t kMostRecordsRead = 20'000'000;
constexpr KeyHash kRun = 256;

/// The lengths of the chains in every `stride`th run of hashes.
std::vector<uint32_t> chain_lengths(const Index& index, KeyHash stride) {
  std::vector<uint32_t> lengths;
  std::vector<Record> records;
  for (KeyHash begin = 0; begin < kKeyHashes; begin += stride * kRun) {
    std::array<uint32_t, kRun> run{};
    for (const auto& table : index.tables()) {
      if (auto* const segment = dynamic_cast<Segment*>(table.get())) {
        records.clear();
        segment->pairs().read_range(begin, begin + kRun, records);
        for (const Record& record : records) ++run[record.key - begin];
      } else {  // a table in memory knows its lengths exactly
        for (KeyHash i = 0; i < kRun; ++i) run[i] += static_cast<uint32_t>(table->estimate(begin + i));
      }
    }
    std::ranges::copy_if(run, std::back_inserter(lengths), [](uint32_t length) { return length > 0; });
  }
  return lengths;
}

}  // namespace

Stats stats_of(Ledger& ledger) {
  const Totals totals = ledger.catalogue().totals();
  Stats stats;
  stats.songs = totals.files;
  stats.hours = static_cast<double>(totals.milliseconds) / 3'600'000;
  stats.bytes = ledger.bytes();
  stats.settings = settings_of(ledger);
  auto* const store = dynamic_cast<Store*>(&ledger);
  if (store == nullptr) return stats;
  Index index(*store);
  index.refresh();
  double stored_records = 0;
  for (const auto& table : index.tables()) {
    stats.records += table->records();
    if (const auto* const segment = dynamic_cast<const Segment*>(table.get())) {
      ++stats.segments;
      stats.buckets += segment->header().pairs.buckets();
      stored_records += static_cast<double>(segment->records());
    }
  }
  if (stats.buckets > 0) stats.load_factor = stored_records / static_cast<double>(stats.buckets);

  const auto stride = static_cast<KeyHash>(stats.records / kMostRecordsRead + 1);
  std::vector<uint32_t> lengths = chain_lengths(index, stride);
  if (lengths.empty()) return stats;
  std::ranges::sort(lengths);
  stats.sampled = stride > 1;
  stats.keys = lengths.size() * stride;
  stats.mean_chain =
      std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(lengths.size());
  stats.median_chain = lengths[lengths.size() / 2];
  stats.chain_99th_percentile = lengths[lengths.size() * 99 / 100];
  stats.longest_chain = lengths.back();
  return stats;
}

}  // namespace earmark
