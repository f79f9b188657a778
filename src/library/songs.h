#pragma once

#include <filesystem>

#include "earmark/types.h"
#include "store/store.h"

namespace earmark {

/// The public form of a file's row.
Song song_of(Store& store, const FileRow& file);

/// The same for each file of one song.
std::vector<Song> songs_of(Store& store, SongId song);

/// The spelling under which a library knows a file: absolute, with links among its folders resolved.
std::filesystem::path library_path(const std::filesystem::path& path);

}  // namespace earmark
