// earmark-bench-hashing LIBRARY [benchmark flags]: the hash structures, on that library's real keys.
//
// The first half of its songs are inserted, and the keys of the second half are looked up, as a clip's are.

#include <absl/container/flat_hash_map.h>
#include <benchmark/benchmark.h>

#include <unordered_map>

#include "core/hashing/bloom_filter.h"
#include "core/hashing/open_table.h"
#include "core/index/memory_table.h"
#include "library/segments/index.h"

namespace earmark {
namespace {

using namespace hashing;

struct Data {
  std::string library;
  std::vector<KeyHash> stored;
  std::vector<KeyHash> asked;
  std::vector<Position> blocks;  ///< what a clip's keys vote for
  MemoryTable table;
};

Data& data() {
  static Data instance;
  return instance;
}

void load(const char* library) {
  Data& all = data();
  all.library = library;
  Store store(library, Store::Access::read);
  const std::vector<SongId> songs = store.catalogue().song_ids();
  const Settings settings = settings_of(store);
  for (size_t i = 0; i < songs.size(); ++i) {
    const Peaks peaks = peaks_of(store, songs[i]);
    const bool stored = i < songs.size() / 2;
    if (stored) all.table.add(songs[i], peaks, settings);
    for (const Landmark& pair : landmarks_of(peaks, settings.fan_out))
      (stored ? all.stored : all.asked).push_back(hash_key(pair.key()));
  }
  std::vector<Position> chain;
  for (size_t i = 0; i < all.asked.size() && all.blocks.size() < 20'000; ++i) {
    all.table.read(all.asked[i], chain);
    for (const Position position : chain) all.blocks.push_back(position / kBlockCells);
  }
}

template <class Work>
void per_item(benchmark::State& state, size_t items, Work work) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(work());
  state.counters["per_key"] = {static_cast<double>(items),
                               benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

template <class Table>
Table counted(const std::vector<uint32_t>& keys) {
  Table table;
  for (const uint32_t key : keys) ++table[key];
  return table;
}

template <class Table>
void compare(const std::string& name) {
  benchmark::RegisterBenchmark(("insert/" + name).c_str(), [](benchmark::State& state) {
    per_item(state, data().stored.size(), [] { return counted<Table>(data().stored).size(); });
  });
  benchmark::RegisterBenchmark(("votes/" + name).c_str(), [](benchmark::State& state) {
    per_item(state, data().blocks.size(), [] { return counted<Table>(data().blocks).size(); });
  });
  benchmark::RegisterBenchmark(("find/" + name).c_str(), [](benchmark::State& state) {
    const auto table = counted<Table>(data().stored);
    per_item(state, data().asked.size(), [&] {
      return std::ranges::count_if(data().asked, [&](KeyHash key) {
        if constexpr (requires { table.contains(key); }) {
          return table.contains(key);
        } else {
          return table.find(key) != nullptr;
        }
      });
    });
    if constexpr (requires { table.probes(0); }) {
      double probes = 0;
      for (const KeyHash key : data().asked) probes += static_cast<double>(table.probes(key));
      state.counters["probes"] = probes / static_cast<double>(data().asked.size());
      state.counters["load"] = table.load_factor();
    }
  });
}

/// Reads the asked keys' chains, with `filter` in front or not. Sorted, as a vote asks for them.
template <class Filter>
void read_chains(benchmark::State& state, Chains& table, bool filtered) {
  std::vector<Position> chain;
  std::vector<KeyHash> present;
  for (KeyHash key = 0; key < kKeyHashes; ++key) {
    table.read(key, chain);
    if (!chain.empty()) present.push_back(key);
  }
  Filter filter(present.size(), 0.01);
  for (const KeyHash key : present) filter.insert(key);
  std::vector<KeyHash> asked(20'000);
  for (size_t i = 0; i < asked.size(); ++i) asked[i] = data().asked[i * data().asked.size() / asked.size()];
  std::ranges::sort(asked);
  per_item(state, asked.size(), [&] {
    return std::ranges::count_if(asked, [&](KeyHash key) {
      if (filtered && !filter.may_contain(key)) return false;
      table.read(key, chain);
      return !chain.empty();
    });
  });
}

void register_all() {
  compare<ChainedDictionary<uint32_t, uint32_t>>("chained/modulo");
  compare<ChainedDictionary<uint32_t, uint32_t, UniversalHash>>("chained/universal");
  compare<ChainedDictionary<uint32_t, uint32_t, TabulationHash>>("chained/tabulation");
  compare<ChainedDictionary<uint32_t, uint32_t, Fnv1aHash>>("chained/fnv1a");
  compare<OpenTable<uint32_t, uint32_t, LinearProbing>>("linear/modulo");
  compare<OpenTable<uint32_t, uint32_t, LinearProbing, UniversalHash>>("linear/universal");
  compare<OpenTable<uint32_t, uint32_t, QuadraticProbing>>("quadratic/modulo");
  compare<OpenTable<uint32_t, uint32_t, DoubleHashProbing>>("double/modulo");
  compare<std::unordered_map<uint32_t, uint32_t>>("std::unordered_map");
  compare<absl::flat_hash_map<uint32_t, uint32_t>>("absl::flat_hash_map");
  for (const bool filtered : {false, true}) {
    benchmark::RegisterBenchmark(filtered ? "memory_table/counting_bloom" : "memory_table/plain",
                                 [filtered](benchmark::State& state) {
                                   read_chains<CountingBloomFilter<KeyHash>>(state, data().table, filtered);
                                 });
    benchmark::RegisterBenchmark(
        filtered ? "segment/bloom" : "segment/plain", [filtered](benchmark::State& state) {
          Store store(data().library, Store::Access::read);
          Index index(store);
          index.refresh();
          read_chains<BloomFilter<KeyHash>>(state, *index.tables().front(), filtered);
        });
  }
}

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  benchmark::Initialize(&count, arguments);
  if (count != 2) throw std::runtime_error("usage: earmark-bench-hashing LIBRARY [benchmark flags]");
  earmark::load(arguments[1]);
  if (earmark::data().stored.empty()) throw std::runtime_error("the library needs two songs or more");
  earmark::register_all();
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-bench-hashing: %s\n", error.what());
  return 2;
}
