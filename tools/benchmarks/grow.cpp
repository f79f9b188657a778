// earmark-grow LIBRARY SONGS: fills a library up to that many songs with its own real songs in disguise.
//
// Each disguise is reversed, and stretched and shifted by 15 to 50 %, so no clip can match it. Its keys are
// as skewed as those of real music; uniform random keys would flatter the index.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "library/segments/stored.h"
#include "library/segments/upkeep.h"

namespace earmark {
namespace {

constexpr std::string_view kFolder = "/disguised";

/// Each peak keeps its phases.
Fingerprint disguised(const Fingerprint& song, std::mt19937_64& random) {
  const auto factor = [&] {
    const double size = std::uniform_real_distribution(1.15, 1.5)(random);
    return random() % 2 == 0 ? size : 1 / size;
  };
  const double stretch = factor();
  const double shift = factor();
  std::vector<std::pair<Peak, Phases>> moved;
  moved.reserve(song.peaks.size());
  for (size_t i = song.peaks.size(); i-- > 0;) {
    const Peak& peak = song.peaks[i];
    // A bin stands for a range of pitches; without the dither, shifting up would leave some bins unused.
    double bin = (peak.bin + std::uniform_real_distribution(-0.5, 0.5)(random)) * shift;
    if (bin > kHighestBin) bin /= 2;  // an octave keeps it in range, and the song as dense as it was
    if (bin < kLowestBin) bin *= 2;
    moved.emplace_back(Peak{static_cast<Frames>((song.peaks.back().time - peak.time) * stretch),
                            static_cast<uint16_t>(std::lround(bin)), peak.rank},
                       song.phases.at(i));
  }
  std::ranges::sort(moved, {},
                    [](const auto& each) { return int64_t{each.first.time} * kBins + each.first.bin; });
  Fingerprint print;
  for (const auto& [peak, phases] : moved) {
    print.peaks.push_back(peak);
    print.phases.push_back(phases);
  }
  return print;
}

void grow(const char* path, int64_t songs) {
  Store store(path, Store::Access::write);
  std::vector<Fingerprint> real;
  store.catalogue().scan_files([&](const FileRow& file) {
    if (!file.path.starts_with(kFolder)) real.push_back(fingerprint_of(store, file.song));
  });
  if (real.empty()) throw std::runtime_error("the library holds no real song");
  for (int64_t number = store.catalogue().totals().songs; number < songs; ++number) {
    std::mt19937_64 random(static_cast<uint64_t>(number));
    const Fingerprint print = disguised(real[static_cast<size_t>(number) % real.size()], random);
    FileRow file;
    file.title = std::to_string(number);
    file.path = fmt::format("{}/{}", kFolder, number);
    const auto milliseconds = static_cast<int64_t>(1000 * to_seconds(print.peaks.back().time));
    Transaction transaction = store.write();
    file.song = add_song(store.catalogue(), {0, fmt::format("{:32}", number), milliseconds, "none"}, print);
    store.catalogue().put_file(file);
    transaction.commit();
    index_if_due(store);
  }
  settle_index(store);
}

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  if (count != 3) throw std::runtime_error("usage: earmark-grow LIBRARY SONGS");
  earmark::grow(arguments[1], std::stoll(arguments[2]));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-grow: %s\n", error.what());
  return 2;
}
