// earmark-bench-records LIBRARY: what each step of a vote costs for one record, beside the memory's speed.
//
// The chains are those of the largest table, for keys of its first songs.

#include <fmt/format.h>

#include <numeric>
#include <random>

#include "core/base/simd.h"
#include "core/search/histogram.h"
#include "core/search/plan.h"

#include "library/segments/bucket.h"
#include "library/segments/index.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

using Chain = std::vector<Position>;

constexpr unsigned kWeight = 6;

constexpr size_t kShortlist = 5000;

template <class Work>
double best_seconds(Work work) {
  double best = INFINITY;
  for (int turn = 0; turn < 7; ++turn) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

/// In order of hash, with as many records as a round has at most.
std::vector<KeyHash> some_keys(Index& index, Chains& table) {
  constexpr size_t kChoice = 400'000;
  std::vector<KeyHash> keys;
  for (const Layout::Stretch& stretch : table.layout().stretches()) {
    if (keys.size() > kChoice) break;
    if (stretch.removed) continue;
    for (const Landmark& landmark : landmarks_of(index.peaks(stretch.song), index.settings().fan_out))
      keys.push_back(hash_key(landmark.key()));
  }
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  std::ranges::shuffle(keys, std::mt19937(1));
  size_t count = 0;
  for (float records = 0; count < keys.size() && records < kMostVotesAtOnce; ++count)
    records += table.estimate(keys[count]);
  keys.resize(count);
  std::ranges::sort(keys);
  return keys;
}

double seconds_to_decode(std::span<const Chain> chains, Position cells) {
  std::vector<std::string> buckets;
  for (const Chain& chain : chains) {
    append_bucket(buckets.emplace_back(), std::vector<uint64_t>(chain.begin(), chain.end()), cells);
    buckets.back().append(kBucketSlack, '\0');
  }
  Chain chain;
  return best_seconds([&] {
    for (const std::string& bucket : buckets) {
      bool sound = false;
      vectorised([&] {
        sound = read_whole_bucket({bucket.data(), bucket.size() - kBucketSlack}, cells, chain);
      });
      if (!sound) throw std::runtime_error("a bucket was not read back");
    }
  });
}

void measure(const char* path) {
  Store store(path, Store::Access::read);
  const Transaction snapshot = store.read();
  Index index(store);
  index.refresh();
  if (index.tables().empty()) throw std::runtime_error("the library holds no song");
  Chains& table =
      **std::ranges::max_element(index.tables(), {}, [](const auto& each) { return each->records(); });
  const std::vector<KeyHash> keys = some_keys(index, table);
  std::vector<Chain> chains(keys.size());
  double records = 0;
  for (size_t i = 0; i < keys.size(); ++i) {
    table.read(keys[i], chains[i]);
    records += static_cast<double>(chains[i].size());
  }
  fmt::print("{} chains of {:.0f} records on average\n", keys.size(),
             records / static_cast<double>(keys.size()));
  const auto show = [&](const char* step, double seconds) {
    fmt::print("{:40}{:6.2f} ns a record\n", step, 1e9 * seconds / records);
  };

  Chain chain;
  show("fetching, checking and decoding", best_seconds([&] {
         for (const KeyHash key : keys) table.read(key, chain);
       }));
  show("decoding alone", seconds_to_decode(chains, table.layout().cells()));

  Histogram histogram;
  const auto deal = [&] {
    histogram.start(table.layout(), chains.size());
    for (size_t i = 0; i < chains.size(); ++i)
      histogram.add(chains[i], static_cast<Position>(i % kBlockCells), kWeight);
  };
  show("dealing into stripes", best_seconds(deal));
  std::vector<Histogram::Score> scores;
  show("counting, and picking the best", best_seconds([&] { scores = histogram.finish(kShortlist); }));
  show("finding who voted for those", best_seconds([&] { histogram.votes_for(scores); }));

  const std::vector<uint64_t> memory(size_t{1} << 25U, keys.size());
  volatile uint64_t sum = 0;
  const double seconds =
      best_seconds([&] { vectorised([&] { sum = std::reduce(memory.begin(), memory.end()); }); });
  fmt::print("{:40}{:6.1f} GB/s\n", "reading memory, on one core",
             static_cast<double>(std::span(memory).size_bytes()) / seconds / 1e9);
}

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  if (count != 2) throw std::runtime_error("usage: earmark-bench-records LIBRARY");
  earmark::measure(arguments[1]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-bench-records: %s\n", error.what());
  return 2;
}
