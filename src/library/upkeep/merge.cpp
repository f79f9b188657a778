#include "library/upkeep/merge.h"

#include "core/base/fail.h"
#include "library/segments/stored.h"
#include "library/segments/upkeep.h"
#include "library/support/stop.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

Added::Status take_file(Ledger& store, Ledger& source, FileRow file) {
  std::optional<SongRow> song = source.catalogue().song(file.song);
  if (!file.intact || !song)
    fail_damaged(source.name(), fmt::format("the entry for {} is not whole", file.path));
  Transaction transaction = store.write();
  Catalogue catalogue = store.catalogue();
  const std::optional<FileRow> before = catalogue.file_at(file.path);
  const std::optional<SongId> known = catalogue.song_with_digest(song->digest);
  if (before && (before->song == known || before->modified >= file.modified)) return Added::Status::unchanged;
  file.id = 0;
  song->id = 0;
  file.song = known ? *known : add_song(catalogue, *song, fingerprint_of(source, file.song));
  catalogue.put_file(file);
  transaction.commit();
  if (before) return Added::Status::updated;
  return known ? Added::Status::copy : Added::Status::added;
}

}  // namespace

void merge_library(Ledger& ledger, const std::filesystem::path& other, const OnAdded& report,
                   const Control& control) {
  const std::unique_ptr<Ledger> source = open_ledger(other, Ledger::Access::read, {}, control.stop);
  if (std::error_code ignored;
      std::filesystem::equivalent(ledger.name(), other, ignored) || ledger.name() == source->name()) {
    fail(Error::Kind::input, "{}: this is the library itself; name the one to merge into with --db",
         source->name());
  }
  // Keys are made anew from the peaks, so only the fan-out may differ.
  const int theirs = settings_of(*source).density;
  if (const int ours = settings_of(ledger).density; ours != theirs) {
    fail(Error::Kind::input, "{} has density {}, and {} has {}; index its music again instead",
         source->name(), theirs, ledger.name(), ours);
  }
  const Transaction snapshot = source->read();
  Progress progress{0, 0, static_cast<size_t>(source->catalogue().count_files(""))};
  source->catalogue().scan_files([&](const FileRow& file) {
    check_stop(control.stop);
    Added added{file.file_path(), Added::Status::failed, "", ""};
    try {
      added.status = take_file(ledger, *source, file);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::damage) throw;
      added.error = fmt::format("{}: {}", file.path, error.what());
    }
    if (report) report(added);
    count_a_file(progress, control);
    index_if_due(ledger, control.stop);
  });
  settle_index(ledger, control.stop);
}

}  // namespace earmark
