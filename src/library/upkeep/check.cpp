#include "library/upkeep/check.h"

#include "core/base/fail.h"
#include "library/segments/segment.h"
#include "library/segments/stored.h"
#include "library/support/progress.h"
#include "library/support/stop.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

constexpr size_t kMostFaults = 100;

/// Summed over records, in any order, this tells two sets of them apart.
uint64_t mark_of(uint32_t key, Position position) {
  return hashing::scramble(uint64_t{key} << 32U | position);
}

class Checker {
 public:
  Checker(Ledger& ledger, const Control& control) : ledger_(ledger), control_(control) {}

  Health run() {
    auto* const file = dynamic_cast<Store*>(&ledger_);
    if (file != nullptr) attempt([&] { health_.faults = file->structural_faults(); });
    attempt([&] { settings_ = settings_of(ledger_); });
    attempt([&] { check_files(); });
    attempt([&] { check_songs(); });
    if (file != nullptr) attempt([&] { check_segments(file->segments()); });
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
    ledger_.catalogue().scan_files([&](const FileRow& file) {
      check_stop(control_.stop);
      ++health_.songs;
      health_.missing += is_missing(file.file_path()) ? 1 : 0;
      if (!file.intact) {
        note(fmt::format("the entry for {} fails its checksum", file.path));
      } else if (!ledger_.catalogue().song(file.song, true)) {
        note(fmt::format("the song of {} is missing", file.path));
      }
    });
  }

  void check_songs() {
    for (const SongId song : ledger_.catalogue().song_ids()) {
      check_stop(control_.stop);
      ++unplaced_;
      attempt([&] {
        ledger_.catalogue().song(song);
        if (ledger_.catalogue().files_of(song).empty()) note(fmt::format("song {} has no file", song));
        fingerprint_of(ledger_, song);
      });
    }
  }

  void check_segments(SegmentTable table) {
    progress_.files = static_cast<size_t>(unplaced_);
    unplaced_ -= std::ssize(table.waiting_songs());
    PageCache pages(table, 1 << 20);
    for (const SegmentRow& row : table.all()) {
      Segment segment(row, {pages});
      if (table.page_count(row.id) != static_cast<int64_t>(segment.header().pages()))
        note("the index has too many or too few pages");
      std::vector<SongId> songs;
      for (const Layout::Stretch& stretch : segment.layout().stretches()) {
        if (!stretch.removed) songs.push_back(stretch.song);
      }
      std::ranges::sort(songs);
      unplaced_ -= std::ssize(songs);
      if (songs != table.songs_in(row.id) || songs.size() + row.removed.size() != segment.layout().songs()) {
        note(fmt::format("segment {} and the catalogue disagree on its songs", row.id));
      }
      attempt([&] { check_records(segment); });
    }
    if (unplaced_ != 0) note("some songs are missing from the index");
  }

  void check_records(Segment& segment) {
    constexpr uint32_t kSteps = 2048;
    std::vector<bool> live_blocks;
    for (const Layout::Stretch& stretch : segment.layout().stretches())
      live_blocks.resize(stretch.end / kBlockCells, !stretch.removed);
    uint64_t balance = 0;
    std::vector<Record> records;
    for (uint32_t step = 0; step < kSteps; ++step) {
      check_stop(control_.stop);
      records.clear();
      segment.pairs().read_range(kKeyHashes / kSteps * step, kKeyHashes / kSteps * (step + 1), records);
      segment.triplets().read_range(kShapes / kSteps * step, kShapes / kSteps * (step + 1), records);
      for (const auto [key, position] : records)
        balance += live_blocks[position / kBlockCells] ? mark_of(key, position) : 0;
    }
    if (!settings_) return;
    for (const Layout::Stretch& stretch : segment.layout().stretches()) {
      if (stretch.removed) continue;
      check_stop(control_.stop);
      count_a_file(progress_, control_);
      const Peaks peaks = peaks_of(ledger_, stretch.song);
      for (const Landmark& pair : landmarks_of(peaks, settings_->fan_out))
        balance -= mark_of(hash_key(pair.key()), position_of(stretch.begin, pair.first.time));
      if (!segment.header().triplets) continue;
      for (const auto [key, time] : triplets_of(peaks, settings_->density))
        balance -= mark_of(key, position_of(stretch.begin, time));
    }
    if (balance != 0) note(fmt::format("segment {} does not hold the keys of its songs", segment.id()));
  }

  Ledger& ledger_;
  const Control& control_;
  Progress progress_;
  Health health_;
  std::optional<Settings> settings_;
  int64_t unplaced_ = 0;
};

}  // namespace

Health check_library(const std::filesystem::path& location, const Control& control) {
  try {
    const std::unique_ptr<Ledger> ledger = open_ledger(location, Ledger::Access::read, {}, control.stop);
    const Transaction snapshot = ledger->read();
    return Checker(*ledger, control).run();
  } catch (const Damage& damage) {
    return {0, {damage.fault}};
  }
}

}  // namespace earmark
