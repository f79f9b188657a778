// earmark-grow LIBRARY SONGS: fills a library up to that many songs with its own real songs in disguise.

#include <fmt/format.h>

#include "disguise.h"
#include "library/segments/stored.h"
#include "library/segments/upkeep.h"

namespace earmark {
namespace {

constexpr std::string_view kFolder = "/disguised";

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
