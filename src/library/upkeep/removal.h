#pragma once

#include <span>

#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

/// Forgets the files at `paths`, and all in those folders.
Removal forget_paths(Ledger& ledger, std::span<const std::filesystem::path> paths,
                     const std::stop_token& stop);

std::optional<Song> forget_song(Ledger& ledger, int64_t id);

/// Forgets the songs under `folders`, or anywhere if there are none, whose files have gone.
Removal prune_folders(Ledger& ledger, std::span<const std::filesystem::path> folders,
                      const std::stop_token& stop);

}  // namespace earmark
