#include "library/songs.h"

#include "support/fail.h"

namespace earmark {

Song song_of(Store& store, const FileRow& file) {
  const std::optional<SongRow> song = store.catalogue().song(file.song);
  if (!song) fail_damaged(store.path(), fmt::format("the song of {} is missing", file.path));
  return {file.id, file.path, file.title, file.artist, static_cast<double>(song->milliseconds) / 1000};
}

std::vector<Song> songs_of(Store& store, SongId song) {
  std::vector<Song> songs;
  for (const FileRow& file : store.catalogue().files_of(song)) songs.push_back(song_of(store, file));
  return songs;
}

std::filesystem::path library_path(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (path.empty()) fail(Error::Kind::input, "an empty path names no file");
  std::error_code error;
  const fs::path whole = fs::absolute(path);
  const bool folder = fs::is_directory(whole, error);
  const fs::path resolved = fs::weakly_canonical(folder ? whole : whole.parent_path(), error);
  if (error) return whole.lexically_normal();
  return folder ? resolved : (resolved / whole.filename()).lexically_normal();
}

}  // namespace earmark
