#include "library/upkeep/removal.h"

#include <algorithm>
#include <map>
#include <set>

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

/// Finds the files that have certainly gone.
class Survey {
 public:
  explicit Survey(Ledger& ledger) : ledger_(ledger) {}

  void look_for(const FileRow& file) {
    switch (presence_of(file, drives_)) {
      case Presence::present:
        return note_drive(file);
      case Presence::gone:
        return gone.push_back(file);
      case Presence::seems_gone:
        if (has_a_witness(file)) return gone.push_back(file);
        [[fallthrough]];
      case Presence::link_broken:
        away.insert(what_remains(file.file_path()));
        return;
      case Presence::folder_away:
        away.insert(file.root);
        return;
      case Presence::drive_away:
        away.insert(std::max(mount_point_in(file.mount),  // the deeper one hides the other
                             mount_point_in(drives_.of(what_remains(file.file_path())))));
    }
  }

  /// So that a file is pruned in its turn, although its drive was copied to another, or was never noted.
  void save_drives() {
    Transaction transaction = ledger_.write();
    Catalogue catalogue = ledger_.catalogue();
    for (const FileRow& seen : on_other_drives_) {
      std::optional<FileRow> file = catalogue.file(seen.id);
      if (!file || file->path != seen.path || file->song != seen.song) continue;
      file->mount = seen.mount;
      catalogue.put_file(*file);
    }
    transaction.commit();
  }

  std::vector<FileRow> gone;
  std::set<std::filesystem::path> away;

 private:
  void note_drive(FileRow file) {
    const std::string& drive = drives_.of(std::filesystem::path(file.file_path()).parent_path());
    if (drive.empty() || drive == file.mount || !is_as_indexed(file, FileMark::of(file.file_path()))) return;
    file.mount = drive;
    on_other_drives_.push_back(std::move(file));
  }

  /// Whether what remains of its folder holds a file that was indexed on the same drive, and is as it was.
  bool has_a_witness(const FileRow& file) {
    const auto [entry, is_new] = witnessed_.try_emplace(what_remains(file.file_path()));
    if (is_new) {
      entry->second =
          std::ranges::any_of(ledger_.catalogue().files_under(entry->first), [&](const FileRow& other) {
            return other.mount == file.mount && is_as_indexed(other, FileMark::of(other.file_path()));
          });
    }
    return entry->second;
  }

  Ledger& ledger_;
  Drives drives_;
  std::vector<FileRow> on_other_drives_;
  std::map<std::string, bool> witnessed_;
};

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

std::optional<Song> forget_song(Ledger& ledger, int64_t id) {
  Removal removal;
  if (const std::optional<FileRow> file = ledger.catalogue().file(id))
    remove_files(ledger, {&*file, 1}, removal, {});
  return removal.removed.empty() ? std::nullopt : std::optional(removal.removed.front());
}

Removal prune_folders(Ledger& ledger, std::span<const std::filesystem::path> folders,
                      const std::stop_token& stop) {
  const std::array<std::filesystem::path, 1> everywhere{"/"};
  Survey survey(ledger);
  for (const auto& folder : folders.empty() ? everywhere : folders) {
    for (const FileRow& file : ledger.catalogue().files_under(library_path(folder))) {
      check_stop(stop);
      survey.look_for(file);
    }
  }
  Removal removal{{}, {survey.away.begin(), survey.away.end()}};
  survey.save_drives();
  remove_files(ledger, survey.gone, removal, stop);
  return removal;
}

}  // namespace earmark
