#include "library/merge.h"

#include "fingerprint/peak_blob.h"
#include "index/stored.h"
#include "index/upkeep.h"
#include "support/fail.h"

namespace earmark {
namespace {

Added::Status take_file(Store& store, Store& source, FileRow file) {
  const std::optional<SongRow> song = source.catalogue().song(file.song);
  if (!file.intact || !song)
    fail_damaged(source.path(), fmt::format("the entry for {} is not whole", file.path));
  Transaction transaction = store.write();
  Catalogue catalogue = store.catalogue();
  const std::optional<FileRow> before = catalogue.file_at(file.path);
  const std::optional<SongId> known = catalogue.song_with_digest(song->digest);
  if (before && (before->song == known || before->modified >= file.modified)) return Added::Status::unchanged;
  file.id = 0;
  file.song = known ? *known : catalogue.add_song(*song, encode_peaks(peaks_of(source, song->id)));
  catalogue.put_file(file);
  transaction.commit();
  if (before) return Added::Status::updated;
  return known ? Added::Status::copy : Added::Status::added;
}

}  // namespace

void merge_library(const std::filesystem::path& library, const std::filesystem::path& other,
                   const std::function<void(const Added&)>& report) {
  Store source(other, Store::Access::read);
  const Settings theirs = settings_of(source);
  if (std::error_code ignored; std::filesystem::equivalent(library, other, ignored)) {
    fail(Error::Kind::input, "{}: this is the library itself; name the one to merge into with --db",
         other.string());
  }
  Store store(library, Store::Access::write, to_stored(theirs));
  // Keys are made anew from the peaks, so only the fan-out may differ.
  if (const int ours = settings_of(store).density; ours != theirs.density) {
    fail(Error::Kind::input, "{} has density {}, and {} has {}; index its music again instead",
         other.string(), theirs.density, library.string(), ours);
  }
  const Transaction snapshot = source.read();
  source.catalogue().scan_files([&](const FileRow& file) {
    Added added{file.path, Added::Status::failed, "", ""};
    try {
      added.status = take_file(store, source, file);
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::damage) throw;
      added.error = fmt::format("{}: {}", file.path, error.what());
    }
    report(added);
    index_if_due(store);
  });
  settle_index(store);
}

}  // namespace earmark
