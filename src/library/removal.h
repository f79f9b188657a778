#pragma once

#include <span>

#include "earmark/types.h"
#include "store/store.h"

namespace earmark {

/// Forgets the file at `path`, or all in that folder. Follow it with `settle_index`.
std::vector<Song> remove_path(Store& store, const std::filesystem::path& path);

struct Pruned {
  std::vector<Song> removed;
  std::vector<std::string> absent_folders;  ///< whose songs were kept, as their drive may be unmounted
};

/// Forgets the songs under `folders`, or anywhere if there are none, whose files have gone.
Pruned prune(Store& store, std::span<const std::filesystem::path> folders);

}  // namespace earmark
