#include "library/upkeep/removal.h"

#include <algorithm>

#include "library/segments/upkeep.h"
#include "library/support/stop.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

/// In one transaction. Then the index is tidied; if that is stopped, the next writer does it.
void remove_files(Ledger& ledger, std::span<const FileRow> files, Removal& removal,
                  const std::stop_token& stop) {
  Transaction transaction = ledger.write();
  Catalogue catalogue = ledger.catalogue();
  for (const FileRow& seen : files) {
    check_stop(stop);
    const std::optional<FileRow> file = catalogue.file(seen.id);
    if (!file || file->path != seen.path) continue;  // another writer has been at it
    removal.removed.push_back(song_of(ledger, *file));
    catalogue.remove_file(*file);
  }
  transaction.commit();
  try {
    settle_index(ledger, stop);
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::cancelled) throw;
  }
}

}  // namespace

Removal forget_paths(Ledger& ledger, std::span<const std::filesystem::path> paths,
                     const std::stop_token& stop) {
  Removal removal;
  std::vector<FileRow> files;
  for (const auto& path : paths) {
    const std::vector<FileRow> found = files_named(ledger, path).second;
    if (found.empty()) removal.passed_over.push_back(path);
    files.insert(files.end(), found.begin(), found.end());
  }
  remove_files(ledger, files, removal, stop);
  return removal;
}

Removal prune_folders(Ledger& ledger, std::span<const std::filesystem::path> folders,
                      const std::stop_token& stop) {
  const std::array<std::filesystem::path, 1> everywhere{"/"};
  Removal removal;
  std::vector<FileRow> gone;
  for (const auto& folder : folders.empty() ? everywhere : folders) {
    for (const FileRow& file : ledger.catalogue().files_under(library_path(folder))) {
      check_stop(stop);
      const Presence presence = presence_of(file);
      if (presence == Presence::gone) gone.push_back(file);
      if (presence == Presence::present || presence == Presence::gone) continue;
      const std::filesystem::path absent = presence == Presence::drive_away ? file.mount : file.root;
      if (std::ranges::count(removal.passed_over, absent) == 0) removal.passed_over.push_back(absent);
    }
  }
  remove_files(ledger, gone, removal, stop);
  return removal;
}

}  // namespace earmark
