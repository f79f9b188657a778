#pragma once

#include <filesystem>

#include "earmark/types.h"
#include "library/store/store.h"

namespace earmark {

/// The public form of a file's row.
Song song_of(const FileRow& file, const SongRow& song);
Song song_of(Ledger& ledger, const FileRow& file);

/// The same for each file of one song.
std::vector<Song> songs_of(Ledger& ledger, SongId song);

/// The spelling under which a library knows a file: absolute, with links among its folders resolved.
std::filesystem::path library_path(const std::filesystem::path& path);

/// The files at or under a path that a person gave, and the spelling that they start with.
std::pair<std::string, std::vector<FileRow>> files_named(Ledger& ledger, const std::filesystem::path& path);

/// Makes new rows of `fresh` take ids that `old` has never used, as far as that can be read.
void continue_ids(Store& old, Store& fresh);

}  // namespace earmark
