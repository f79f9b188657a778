#include "library/upkeep/merge.h"

#include "core/base/fail.h"
#include "library/segments/stored.h"
#include "library/support/progress.h"
#include "library/support/stop.h"
#include "library/upkeep/batch.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

/// Damage to the source fails this file alone. It is found before anything is written.
Added take_file(Ledger& ledger, Ledger& source, FileRow file) {
  Added added{file.file_path(), Added::Status::unchanged, "", ""};
  Catalogue catalogue = ledger.catalogue();
  const std::optional<FileRow> before = catalogue.file_at(file.path);
  try {
    std::optional<SongRow> song = source.catalogue().song(file.song);
    if (!file.intact || !song)
      fail_damaged(source.name(), fmt::format("the entry for {} is not whole", file.path));
    const std::optional<SongId> known = catalogue.song_with_digest(song->digest);
    if (before && (before->song == known || before->modified >= file.modified)) return added;
    file.id = 0;
    song->id = 0;
    file.song = known ? *known : add_song(catalogue, *song, fingerprint_of(source, file.song));
    added.status = before ? Added::Status::updated : (known ? Added::Status::copy : Added::Status::added);
  } catch (const Damage& damage) {
    if (damage.library != source.name()) throw;
    return {added.path, Added::Status::failed, fmt::format("{}: {}", file.path, damage.what()), ""};
  }
  catalogue.put_file(file);
  return added;
}

}  // namespace

void merge_library(Ledger& ledger, const std::filesystem::path& other, const OnAdded& report,
                   const Control& control) {
  // Opened under a second name, a file would get a second log.
  std::error_code ignored;
  const std::unique_ptr<Ledger> source = std::filesystem::equivalent(ledger.name(), other, ignored)
                                             ? nullptr
                                             : open_ledger(other, Ledger::Access::read, {}, control.stop);
  if (!source || ledger.name() == source->name()) {
    fail(Error::Kind::input, "{}: this is the library itself; name the one to merge into with --db",
         source ? source->name() : other.string());
  }
  // Keys are made anew from the peaks, so only the fan-out may differ.
  const int theirs = settings_of(*source).density;
  if (const int ours = settings_of(ledger).density; ours != theirs) {
    fail(Error::Kind::input, "{} has density {}, and {} has {}; index its music again instead",
         source->name(), theirs, ledger.name(), ours);
  }
  const Transaction snapshot = source->read();
  Progress progress{0, 0, static_cast<size_t>(source->catalogue().count_files(""))};
  Batch<FileRow> batch(ledger, control.stop, [&](std::span<FileRow> files) {
    std::vector<Added> taken;
    Transaction transaction = ledger.write();
    for (const FileRow& file : files) {
      check_stop(control.stop);
      taken.push_back(take_file(ledger, *source, file));
    }
    transaction.commit();
    for (const Added& added : taken) {
      if (report) report(added);
      count_a_file(progress, control);
    }
  });
  source->catalogue().scan_files([&](const FileRow& file) { batch.add(file); });
  batch.finish();
}

}  // namespace earmark
