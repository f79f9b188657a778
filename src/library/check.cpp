#include "library/check.h"

#include "index/segment.h"
#include "index/stored.h"
#include "support/fail.h"

namespace earmark {
namespace {

constexpr size_t kMostFaults = 100;

/// Summed over records, in any order, this tells two sets of them apart.
uint64_t mark_of(KeyHash hash, Position position) {
  return hashing::scramble(uint64_t{hash} << 32U | position);
}

class Checker {
 public:
  explicit Checker(Store& store) : store_(store) {}

  Health run() {
    attempt([&] { health_.faults = store_.structural_faults(); });
    attempt([&] { settings_ = settings_of(store_); });
    attempt([&] { check_files(); });
    attempt([&] { check_songs(); });
    attempt([&] { check_segments(); });
    return health_;
  }

 private:
  void note(std::string fault) {
    auto& faults = health_.faults;
    if (faults.size() < kMostFaults && std::ranges::count(faults, fault) == 0)
      faults.push_back(std::move(fault));
  }

  template <class Step>
  void attempt(Step step) {
    try {
      step();
    } catch (const Damage& damage) {
      note(damage.fault);
    }
  }

  void check_files() {
    store_.catalogue().scan_files([&](const FileRow& file) {
      ++health_.songs;
      if (!file.intact) {
        note(fmt::format("the entry for {} fails its checksum", file.path));
      } else if (!store_.catalogue().song(file.song, true)) {
        note(fmt::format("the song of {} is missing", file.path));
      }
    });
  }

  void check_songs() {
    for (const SongId song : store_.catalogue().song_ids()) {
      ++unplaced_;
      attempt([&] {
        store_.catalogue().song(song);
        if (store_.catalogue().files_of(song).empty()) note(fmt::format("song {} has no file", song));
        peaks_of(store_, song);
      });
    }
    unplaced_ -= std::ssize(store_.segments().waiting_songs());
  }

  void check_segments() {
    PageCache pages(store_.segments(), 1 << 20);
    int64_t stray_pages = store_.segments().page_count();
    for (const SegmentRow& row : store_.segments().all()) {
      Segment segment(row, pages);
      stray_pages -= static_cast<int64_t>(segment.header().pages());
      std::vector<SongId> songs;
      for (const Layout::Stretch& stretch : segment.layout().stretches()) {
        if (!stretch.removed) songs.push_back(stretch.song);
      }
      std::ranges::sort(songs);
      unplaced_ -= std::ssize(songs);
      if (songs != store_.segments().songs_in(row.id) ||
          songs.size() + row.removed.size() != segment.layout().songs()) {
        note(fmt::format("segment {} and the catalogue disagree on its songs", row.id));
      }
      attempt([&] { check_records(segment); });
    }
    if (stray_pages != 0) note("the index has too many or too few pages");
    if (unplaced_ != 0) note("some songs are missing from the index");
  }

  void check_records(Segment& segment) {
    constexpr KeyHash kStep = 1024;
    std::vector<bool> live_blocks;
    for (const Layout::Stretch& stretch : segment.layout().stretches())
      live_blocks.resize(stretch.end / kBlockCells, !stretch.removed);
    uint64_t balance = 0;
    std::vector<Segment::Record> records;
    for (KeyHash begin = 0; begin < kKeyHashes; begin += kStep) {
      records.clear();
      segment.read_range(begin, begin + kStep, records);
      for (const auto [hash, position] : records)
        balance += live_blocks[position / kBlockCells] ? mark_of(hash, position) : 0;
    }
    if (!settings_) return;
    for (const Layout::Stretch& stretch : segment.layout().stretches()) {
      if (stretch.removed) continue;
      for (const Pair& pair : pair_peaks(peaks_of(store_, stretch.song), settings_->fan_out)) {
        balance -= mark_of(hash_key(pair.key()), position_of(stretch.begin, pair.first.time));
      }
    }
    if (balance != 0) note(fmt::format("segment {} does not hold the keys of its songs", segment.id()));
  }

  Store& store_;
  Health health_;
  std::optional<Settings> settings_;
  int64_t unplaced_ = 0;
};

}  // namespace

Health check_library(const std::filesystem::path& library) {
  try {
    Store store(library, Store::Access::read);
    const Transaction snapshot = store.read();
    return Checker(store).run();
  } catch (const Damage& damage) {
    return {0, {damage.fault}};
  }
}

}  // namespace earmark
