#include "library/upkeep/songs.h"

#include "core/base/fail.h"

namespace earmark {

Song song_of(const FileRow& file, const SongRow& song) {
  const Details more = file.details.value_or(Details());
  return {file.id,
          file.file_path(),
          file.title,
          file.artist,
          static_cast<double>(song.milliseconds) / 1000,
          more.album,
          more.isrc,
          more.musicbrainz_id,
          more.reference,
          file.is_track() ? std::optional(static_cast<int>(more.track)) : std::nullopt,
          static_cast<double>(more.start) / 1000};
}

Song song_of(Ledger& ledger, const FileRow& file) {
  const std::optional<SongRow> song = ledger.catalogue().song(file.song);
  if (!song) fail_damaged(ledger.name(), fmt::format("the song of {} is missing", file.path));
  return song_of(file, *song);
}

std::vector<Song> songs_of(Ledger& ledger, SongId song) {
  std::vector<Song> songs;
  for (const FileRow& file : ledger.catalogue().files_of(song)) songs.push_back(song_of(ledger, file));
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

std::pair<std::string, std::vector<FileRow>> files_named(Ledger& ledger, const std::filesystem::path& path) {
  std::string spelling = library_path(path);
  if (auto files = ledger.catalogue().files_under(spelling); !files.empty())
    return {spelling, std::move(files)};
  spelling = std::filesystem::absolute(path).lexically_normal();  // a folder may have become a link since
  return {spelling, ledger.catalogue().files_under(spelling)};
}

void continue_ids(Store& old, Store& fresh) {
  for (const char* const table : {"files", "songs", "segments"}) {
    try {
      const int64_t last = old.catalogue().last_id(table);
      Transaction transaction = fresh.write();
      fresh.catalogue().skip_ids(table, last);
      transaction.commit();
    } catch (const Damage&) {
      // Readers drop what they know by id anyway, when they see that the whole was replaced.
    }
  }
}

}  // namespace earmark
