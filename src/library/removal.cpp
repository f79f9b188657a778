#include "library/removal.h"

#include "index/upkeep.h"
#include "library/presence.h"
#include "library/songs.h"

namespace earmark {

std::vector<Song> remove_path(Store& store, const std::filesystem::path& path) {
  Transaction transaction = store.write();
  std::vector<Song> removed;
  std::vector<FileRow> files = store.catalogue().files_under(library_path(path));
  // A folder may have become a link since it was indexed.
  if (files.empty())
    files = store.catalogue().files_under(std::filesystem::absolute(path).lexically_normal());
  for (const FileRow& file : files) {
    removed.push_back(song_of(store, file));
    store.catalogue().remove_file(file);
  }
  transaction.commit();
  return removed;
}

Pruned prune(Store& store, std::span<const std::filesystem::path> folders) {
  const std::array<std::filesystem::path, 1> everywhere{"/"};
  Pruned pruned;
  Transaction transaction = store.write();
  for (const auto& folder : folders.empty() ? everywhere : folders) {
    for (const FileRow& file : store.catalogue().files_under(library_path(folder))) {
      const Presence presence = presence_of(file);
      if (presence == Presence::present) continue;
      if (presence == Presence::gone) {
        pruned.removed.push_back(song_of(store, file));
        store.catalogue().remove_file(file);
        continue;
      }
      const std::string& absent = presence == Presence::drive_away ? file.mount : file.root;
      if (std::ranges::count(pruned.absent_folders, absent) == 0) pruned.absent_folders.push_back(absent);
    }
  }
  transaction.commit();
  settle_index(store);
  return pruned;
}

}  // namespace earmark
