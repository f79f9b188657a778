#include "library/upkeep/backup.h"

#include "core/base/fail.h"
#include "library/segments/stored.h"
#include "library/support/progress.h"
#include "library/support/stop.h"
#include "library/upkeep/batch.h"
#include "library/upkeep/check.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

/// The library at `file`, or null if the place is known to be free. Anything else there is refused.
std::unique_ptr<Store> occupant(const fs::path& file, const Control& control) {
  refuse_side_file(file);
  std::error_code ignored;
  if (fs::symlink_status(file, ignored).type() == fs::file_type::not_found ||
      fs::file_size(file, ignored) == 0)
    return nullptr;
  return std::make_unique<Store>(file, Store::Access::salvage, std::nullopt, control.stop);
}

void refuse_itself(const fs::path& library, const fs::path& backup) {
  if (std::error_code ignored; fs::equivalent(library, backup, ignored))
    fail(Error::Kind::input, "{}: this is the library itself", backup.string());
}

/// Makes `file` a copy of `source` in one step, unless `vet` throws on the copy. A library that is there may
/// be in use. Returns the count of songs.
int64_t install(Ledger& source, const fs::path& file, const Control& control,
                const std::function<void(const fs::path&)>& vet) {
  occupant(file, control);
  if (std::error_code ignored; !fs::is_directory(fs::absolute(file).parent_path(), ignored))
    fail(Error::Kind::input, "{}: no such folder", file.parent_path().string());
  const fs::path place = fs::weakly_canonical(fs::absolute(file));
  const ScratchFile scratch(place);
  auto* const store = dynamic_cast<Store*>(&source);
  if (store != nullptr) store->copy_to(scratch.path(), control.stop);
  std::optional<Store> copy(std::in_place, scratch.path(), Store::Access::write, source.settings(),
                            control.stop);
  if (store == nullptr) copy_catalogue(source, *copy, true, control);
  copy->checkpoint();
  vet(scratch.path());
  const int64_t songs = copy->catalogue().totals().files;
  if (const std::unique_ptr<Store> target = occupant(file, control)) {
    continue_ids(*target, *copy);
    target->replace_with(*copy, [] {});
    return songs;
  }
  copy.reset();
  for (const char* const ending :
       kSideFileEndings) {  // those of a deleted library would be taken for the copy's
    const std::string side = place.string() + ending;
    if (is_database(side) || (std::remove(side.c_str()) != 0 && errno != ENOENT))
      fail(Error::Kind::library, "{}: it is in the way of {}", side, file.string());
  }
  scratch.rename(place);
  return songs;
}

/// The songs get new ids, since nodes know the old ones by their sound.
int64_t install_on_postgres(Store& source, const fs::path& address, const Control& control) {
  const StoredSettings settings = source.settings();
  const std::unique_ptr<Ledger> target = open_ledger(address, Ledger::Access::write, settings, control.stop);
  const Transaction snapshot = source.read();
  Transaction transaction = target->write();
  target->connection().script(
      "DELETE FROM files; DELETE FROM details; DELETE FROM songs; DELETE FROM peaks; DELETE FROM phases; "
      "DELETE FROM settings");
  target->write_settings(settings);
  Catalogue catalogue = target->catalogue();
  source.catalogue().each_file("", 0, INT64_MAX, [&](FileRow file, SongRow song) {
    check_stop(control.stop);
    const std::optional<SongId> known = catalogue.song_with_digest(song.digest);
    song.id = 0;
    file.song = known ? *known : add_song(catalogue, song, fingerprint_of(source, file.song));
    catalogue.put_file(file);
  });
  target->connection().run(
      "SELECT setval('files_id_seq', greatest(nextval('files_id_seq'), max(id))) FROM files");
  const int64_t songs = catalogue.totals().files;
  transaction.commit();
  return songs;
}

}  // namespace

void copy_catalogue(Ledger& from, Ledger& to, bool with_peaks, const Control& control) {
  const Transaction snapshot = from.read();
  Progress progress{0, 0, static_cast<size_t>(from.catalogue().count_files(""))};
  using Entry = std::pair<FileRow, SongRow>;
  Batch<Entry> batch(to, control.stop, [&](std::span<Entry> all) {
    Transaction transaction = to.write();
    for (const auto& [file, song] : all) {
      check_stop(control.stop);
      if (!to.catalogue().song(song.id))
        add_song(to.catalogue(), song, with_peaks ? fingerprint_of(from, song.id) : Fingerprint());
      to.catalogue().put_file(file);
      count_a_file(progress, control);
    }
    transaction.commit();
  });
  from.catalogue().each_file("", 0, INT64_MAX, [&](const FileRow& file, const SongRow& song) {
    batch.add({file, song});
  });
  batch.finish();
}

int64_t back_up(Ledger& ledger, const fs::path& file, const Control& control) {
  if (is_postgres(file))
    fail(Error::Kind::input, "a backup is a file; `earmark merge` copies a library to PostgreSQL");
  refuse_itself(ledger.name(), file);
  try {
    return install(ledger, file, control, [&](const fs::path& copy) {
      if (const Health health = check_library(copy, control); !health.faults.empty())
        fail_damaged(copy, health.faults.front());
    });
  } catch (const Damage& damage) {
    if (damage.library == file) throw;
    fail(Error::Kind::damage, "{}: damaged ({}), so nothing was saved; run `earmark check --repair`",
         ledger.name(), damage.fault);
  }
}

int64_t restore_library(const fs::path& location, const fs::path& backup, const Control& control) {
  if (is_postgres(backup))
    fail(Error::Kind::input, "a backup is a file; `earmark backup` makes one from PostgreSQL");
  refuse_itself(location, backup);
  if (const Health health = check_library(backup, control); !health.faults.empty())
    fail(Error::Kind::damage, "{}: damaged ({}), so nothing was restored", backup.string(),
         health.faults.front());
  Store source(backup, Store::Access::read);
  if (is_postgres(location)) return install_on_postgres(source, location, control);
  std::error_code ignored;
  fs::create_directories(location.parent_path(), ignored);
  return install(source, location, control, [](const fs::path&) {});
}

}  // namespace earmark
