#include "library/upkeep/backup.h"

#include "core/base/fail.h"
#include "library/segments/stored.h"
#include "library/segments/upkeep.h"
#include "library/support/stop.h"
#include "library/upkeep/check.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

bool is_vacant(const fs::path& file) {
  std::error_code error;
  return !fs::exists(file, error) || (fs::is_regular_file(file, error) && fs::is_empty(file, error));
}

/// Makes `file` a copy of `source`, in one step. A library that is there may be in use; anything else is
/// refused. Returns the count of songs.
int64_t install(Ledger& source, const fs::path& file, const Control& control) {
  std::error_code error;
  if (fs::equivalent(source.name(), file, error))
    fail(Error::Kind::input, "{}: this is the library itself", file.string());
  std::optional<Store> target;
  if (!is_vacant(file)) target.emplace(file, Store::Access::salvage, std::nullopt, control.stop);
  if (!fs::is_directory(fs::absolute(file).parent_path(), error))
    fail(Error::Kind::input, "{}: no such folder", file.parent_path().string());
  const ScratchFile scratch(file.string() + ".part");
  if (auto* const store = dynamic_cast<Store*>(&source)) store->copy_to(scratch.path(), control.stop);
  int64_t songs = 0;
  {
    Store copy(scratch.path(), Store::Access::write, source.settings(), control.stop);
    if (dynamic_cast<Store*>(&source) == nullptr) copy_catalogue(source, copy, true, control);
    songs = copy.catalogue().totals().files;
    if (target) {
      continue_ids(*target, copy);
      target->replace_with(copy, [] {});
      return songs;
    }
  }
  for (const char* const ending : {"-wal", "-shm"})
    fs::remove(file.string() + ending, error);  // of a deleted library
  fs::rename(scratch.path(), file, error);
  if (error) fail(Error::Kind::library, "{}: {}", file.string(), error.message());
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
  from.catalogue().each_file("", 0, INT64_MAX, [&](const FileRow& file, const SongRow& song) {
    check_stop(control.stop);
    Transaction transaction = to.write();
    if (!to.catalogue().song(song.id))
      add_song(to.catalogue(), song, with_peaks ? fingerprint_of(from, song.id) : Fingerprint());
    to.catalogue().put_file(file);
    transaction.commit();
    index_if_due(to, control.stop);
    count_a_file(progress, control);
  });
  settle_index(to, control.stop);
}

int64_t back_up(Ledger& ledger, const fs::path& file, const Control& control) {
  if (is_postgres(file))
    fail(Error::Kind::input, "a backup is a file; `earmark merge` copies a library to PostgreSQL");
  return install(ledger, file, control);
}

int64_t restore_library(const fs::path& location, const fs::path& backup, const Control& control) {
  if (is_postgres(backup))
    fail(Error::Kind::input, "a backup is a file; `earmark backup` makes one from PostgreSQL");
  if (const Health health = check_library(backup, control); !health.faults.empty())
    fail(Error::Kind::damage, "{}: damaged ({}), so nothing was restored", backup.string(),
         health.faults.front());
  Store source(backup, Store::Access::read);
  if (is_postgres(location)) return install_on_postgres(source, location, control);
  std::error_code ignored;
  fs::create_directories(location.parent_path(), ignored);
  return install(source, location, control);
}

}  // namespace earmark
