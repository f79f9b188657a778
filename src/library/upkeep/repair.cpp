#include "core/base/fail.h"
#include "library/segments/stored.h"
#include "library/support/stop.h"
#include "library/upkeep/batch.h"
#include "library/upkeep/check.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

/// Runs `step`, and returns whether it met no damage.
template <class Step>
bool survives(Step step) {
  try {
    step();
    return true;
  } catch (const Damage&) {
    return false;
  }
}

Settings salvage_settings(Store& store) {
  std::optional<Settings> settings;
  const auto take_on_trust = [&] {
    const StoredSettings stored = store.settings(true);
    settings = Settings{static_cast<int>(stored.density), static_cast<int>(stored.fan_out)};
  };
  if (!survives([&] { settings = settings_of(store); })) survives(take_on_trust);
  return settings && settings->valid() ? *settings : Settings();
}

class Salvage {
 public:
  Salvage(Store& damaged, Store& fresh, std::stop_token stop)
      : damaged_(damaged), fresh_(fresh), stop_(std::move(stop)) {}

  Repair run() {
    continue_ids(damaged_, fresh_);
    Batch<FileRow> batch(fresh_, stop_, [&](std::span<FileRow> files) {
      Transaction transaction = fresh_.write();
      for (const FileRow& file : files) keep(file);
      transaction.commit();
    });
    int64_t last = 0;
    const bool scanned = survives([&] {
      damaged_.catalogue().without_details().scan_files([&](const FileRow& file) {
        last = file.id;
        batch.add(file);
      });
    });
    if (!scanned) {  // a broken page ends a scan, but the rows past it can be reached by id
      constexpr int64_t kMostIds = 10'000'000;
      int64_t end = kMostIds;
      survives([&] { end = std::min(end, damaged_.catalogue().last_id("files")); });
      for (int64_t id = std::clamp<int64_t>(last, 0, kMostIds) + 1; id <= end; ++id) {
        std::optional<FileRow> file;
        repair_.names_lost |=
            !survives([&] { file = damaged_.catalogue().without_details().file(id, true); });
        if (file) batch.add(*file);
      }
    }
    batch.finish();
    survives([&] { repair_.names_lost |= damaged_.catalogue().song_ids().size() > seen_.size(); });
    repair_.songs = fresh_.catalogue().totals().files;
    return repair_;
  }

 private:
  void keep(FileRow file) {
    check_stop(stop_);
    if (!survives([&] { file = damaged_.catalogue().file(file.id, true).value_or(file); }))
      file.intact = false;
    const auto old_id = static_cast<uint64_t>(file.song);
    seen_.insert(old_id);
    Fingerprint print;
    const Peaks& peaks = print.peaks;
    if (!file.path.starts_with('/') || !survives([&] { print.peaks = peaks_of(damaged_, file.song); })) {
      repair_.to_index.emplace_back(file.file_path());
      return;
    }
    const bool has_its_phases = survives([&] { print = fingerprint_of(damaged_, file.song); });
    std::optional<SongRow> song;
    if (!survives([&] { song = damaged_.catalogue().song(file.song); }) || !song || !file.intact ||
        !has_its_phases) {
      // The peaks are whole, so the song stays findable. No file has this size, so `index` will read it
      // again.
      file.size = -1;
      repair_.to_index.emplace_back(file.file_path());
    }
    if (!song) {
      const double seconds = peaks.empty() ? 0 : to_seconds(peaks.back().time);
      song = SongRow{0, fmt::format("lost digest of {}", file.path), static_cast<int64_t>(1000 * seconds),
                     "unknown"};
    }
    Catalogue catalogue = fresh_.catalogue();
    if (file.id < 1 || file.id > INT32_MAX || catalogue.file(file.id)) file.id = 0;
    if (catalogue.file_at(file.path)) return;
    const std::optional<SongId> known = catalogue.song_with_digest(song->digest);
    file.song =
        known ? *known : add_song(catalogue, {0, song->digest, song->milliseconds, song->format}, print);
    catalogue.put_file(file);
  }

  Store& damaged_;
  Store& fresh_;
  std::stop_token stop_;
  hashing::ChainedSet<uint64_t> seen_;
  Repair repair_;
};

}  // namespace

Repair repair_library(const fs::path& library, const Control& control) {
  if (is_postgres(library))
    fail(Error::Kind::input,
         "a library on PostgreSQL has no index to repair; remove a damaged song and index it again, or "
         "restore a backup");
  try {
    Store target(library, Store::Access::salvage, {}, control.stop);
    Store damaged(library, Store::Access::salvage);
    // Without the table of files there is nothing to go by, and the file is better left for other tools.
    damaged.catalogue().without_details().file(0, true);
    const ScratchFile scratch(library.string() + ".repair");
    Store fresh(scratch.path(), Store::Access::write, to_stored(salvage_settings(damaged)));
    Repair repair;
    target.replace_with(fresh, [&] { repair = Salvage(damaged, fresh, control.stop).run(); });
    return repair;
  } catch (const Damage& damage) {
    fail(Error::Kind::damage,
         "{}: too damaged to repair ({}), and left as it was; index the music into a new library",
         library.string(), damage.fault);
  }
}

}  // namespace earmark
