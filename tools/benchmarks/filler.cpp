// earmark-bench-filler LIBRARY: how like real music its songs are in disguise, to a clip of other music.
//
// Every third song asks. The rest are one library as they are, and another in disguise. It prints the records
// that the askers' keys find in each, and the median of the most votes that chance gives their clips.

#include <fmt/format.h>

#include "core/search/memory_corpus.h"
#include "disguise.h"
#include "library/segments/stored.h"

namespace earmark {
namespace {

struct Chance {
  double pairs = 0;
  double triplets = 0;
  double votes = 0;
};

Chance chance_in(std::span<const Fingerprint> songs, std::span<const Fingerprint> askers) {
  constexpr Frames kClip = to_frames(3);
  const Settings settings;
  MemoryCorpus corpus;
  MemoryTable table;
  for (const Fingerprint& song : songs) table.add(corpus.add(song), song.peaks, settings);
  Chance chance;
  std::vector<float> votes;
  for (const Fingerprint& asker : askers) {
    for (const Landmark& pair : landmarks_of(asker.peaks, settings.fan_out))
      chance.pairs += table.estimate(hash_key(pair.key()));
    for (const Triplet& triplet : triplets_of(asker.peaks, settings.density))
      chance.triplets += table.triplets().estimate(triplet.key >> kSizeBits);
    for (Frames begin = 0; begin + kClip < asker.peaks.back().time; begin += 5 * kClip) {
      const std::vector<ClipLandmark> landmarks =
          sparse_landmarks(Alignment{0, 1.0 * begin}.projected(asker.peaks, kClip), settings.fan_out);
      const Proposals best = corpus.vote(std::array{QueryBatch{{Scaling()}, landmarks, kSparseBudget, 1}});
      if (!best.front().empty()) votes.push_back(best.front().front().votes);
    }
  }
  if (votes.empty()) throw std::runtime_error("the library holds too little music");
  std::ranges::sort(votes);
  chance.votes = votes[votes.size() / 2];
  return chance;
}

void compare(const char* path) {
  Store store(path, Store::Access::read);
  std::vector<Fingerprint> askers;
  std::vector<Fingerprint> real;
  std::vector<Fingerprint> filler;
  for (const SongId song : store.catalogue().song_ids()) {
    (song % 3 == 0 ? askers : real).push_back(fingerprint_of(store, song));
    std::mt19937_64 random(static_cast<uint64_t>(song));
    if (song % 3 != 0) filler.push_back(disguised(real.back(), random));
  }
  const Chance truly = chance_in(real, askers);
  const Chance in_disguise = chance_in(filler, askers);
  fmt::print(
      "real music against filler: records of pairs {:.2f} x, of triplets {:.2f} x, votes by chance {:.2f} "
      "x\n",
      truly.pairs / in_disguise.pairs, truly.triplets / in_disguise.triplets,
      truly.votes / in_disguise.votes);
}

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  if (count != 2) throw std::runtime_error("usage: earmark-bench-filler LIBRARY");
  earmark::compare(arguments[1]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-bench-filler: %s\n", error.what());
  return 2;
}
