#include "store/catalogue.h"

#include <fmt/core.h>

#include "store/seal.h"
#include "support/text.h"

namespace earmark {
namespace {

int64_t seal(const SongRow& song) { return seal_of(song.digest, song.milliseconds, song.format); }

int64_t seal(const FileRow& file) {
  return seal_of(file.path, file.song, file.size, file.modified, file.root, file.mount, file.title,
                 file.artist);
}

FileRow file_in(const Rows& rows) {
  FileRow file{rows.integer(0), rows.text(1), rows.integer(2), rows.integer(3), rows.integer(4),
               rows.text(5),    rows.text(6), rows.text(7),    rows.text(8)};
  file.intact = rows.integer(9) == seal(file);
  return file;
}

}  // namespace

SongId Catalogue::add_song(const SongRow& song, std::string_view peaks) {
  database_.run("INSERT INTO songs (digest, milliseconds, format, seal) VALUES (?, ?, ?, ?)",
                Blob{song.digest}, song.milliseconds, song.format, seal(song));
  const SongId id = database_.last_id();
  database_.run("INSERT INTO peaks VALUES (?, ?, ?)", id, seal_of(id, peaks), Blob{peaks});
  return id;
}

std::optional<SongRow> Catalogue::song(SongId id, bool trusting) {
  Rows rows = database_.query("SELECT digest, milliseconds, format, seal FROM songs WHERE id = ?", id);
  if (!rows.next()) return std::nullopt;
  SongRow song{id, rows.text(0), rows.integer(1), rows.text(2)};
  song.intact = rows.integer(3) == seal(song);
  if (!song.intact && !trusting)
    fail_damaged(database_.path(), fmt::format("song {} fails its checksum", id));
  return song;
}

std::optional<SongId> Catalogue::song_with_digest(std::string_view digest) {
  Rows rows = database_.query("SELECT id FROM songs WHERE digest = ?", Blob{digest});
  return rows.next() ? std::optional(rows.integer(0)) : std::nullopt;
}

std::vector<SongId> Catalogue::song_ids() {
  std::vector<SongId> ids;
  for (Rows rows = database_.query("SELECT id FROM songs ORDER BY id"); rows.next();)
    ids.push_back(rows.integer(0));
  return ids;
}

std::string Catalogue::peaks(SongId id) {
  Rows rows = database_.query("SELECT seal, bytes FROM peaks WHERE song = ?", id);
  const bool present = rows.next();
  if (!present || rows.integer(0) != seal_of(id, rows.bytes(1))) {
    fail_damaged(database_.path(),
                 fmt::format("the peaks of song {} {}", id, present ? "fail their checksum" : "are missing"));
  }
  return rows.text(1);
}

void Catalogue::put_file(FileRow file) {
  const std::optional<FileRow> before = file_at(file.path);
  if (before && file.id == 0) file.id = before->id;
  database_.run("INSERT OR REPLACE INTO files VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?)", file.id,
                file.path, file.song, file.size, file.modified, file.root, file.mount, file.title,
                file.artist, seal(file));
  if (before) drop_if_unused(before->song);
}

void Catalogue::remove_file(const FileRow& file) {
  database_.run("DELETE FROM files WHERE id = ?", file.id);
  drop_if_unused(file.song);
}

void Catalogue::drop_if_unused(SongId song) {
  if (database_.number("SELECT count(*) FROM files WHERE song = ?", song) > 0) return;
  database_.run("INSERT INTO removed SELECT id, segment FROM songs WHERE id = ? AND segment IS NOT NULL",
                song);
  database_.run("DELETE FROM songs WHERE id = ?", song);
  database_.run("DELETE FROM peaks WHERE song = ?", song);
}

FileRow Catalogue::checked(FileRow file, bool trusting) {
  if (!file.intact && !trusting) {
    fail_damaged(database_.path(), fmt::format("the entry for {} fails its checksum", file.path));
  }
  return file;
}

std::optional<FileRow> Catalogue::file(int64_t id, bool trusting) {
  Rows rows = database_.query("SELECT * FROM files WHERE id = ?", id);
  return rows.next() ? std::optional(checked(file_in(rows), trusting)) : std::nullopt;
}

std::optional<FileRow> Catalogue::file_at(std::string_view path) {
  Rows rows = database_.query("SELECT * FROM files WHERE path = ?", path);
  return rows.next() ? std::optional(checked(file_in(rows))) : std::nullopt;
}

std::vector<FileRow> Catalogue::files_of(SongId song) {
  std::vector<FileRow> files;
  for (Rows rows = database_.query("SELECT * FROM files WHERE song = ? ORDER BY id", song); rows.next();) {
    files.push_back(checked(file_in(rows)));
  }
  return files;
}

std::vector<FileRow> Catalogue::files_under(const std::string& path) {
  const std::string folder = path.ends_with('/') ? path.substr(0, path.size() - 1) : path;
  std::vector<FileRow> files;
  // '0' is the character after '/'.
  for (Rows rows =
           database_.query("SELECT * FROM files WHERE path = ?1 OR (path > ?2 AND path < ?3) ORDER BY path",
                           folder, folder + "/", folder + "0");
       rows.next();) {
    files.push_back(checked(file_in(rows)));
  }
  return files;
}

void Catalogue::each_file(std::string_view filter, int64_t skip, int64_t limit, const FileVisitor& visit) {
  std::vector<std::string> words;
  for (std::string_view rest = trimmed(filter); !rest.empty();) {
    const size_t end = std::min(rest.find(' '), rest.size());
    words.push_back(fold_case(rest.substr(0, end)));
    rest = trimmed(rest.substr(end));
  }
  for (Rows rows = database_.query("SELECT * FROM files ORDER BY path"); limit > 0 && rows.next();) {
    if (!words.empty()) {
      const std::string text =
          fold_case(fmt::format("{} {} {}", rows.bytes(7), rows.bytes(8), rows.bytes(1)));
      const auto in_text = [&](const std::string& word) { return text.find(word) != std::string::npos; };
      if (!std::ranges::all_of(words, in_text)) continue;
    }
    if (skip-- > 0) continue;
    visit(checked(file_in(rows)));
    --limit;
  }
}

int64_t Catalogue::count_files(std::string_view filter) {
  if (filter.empty()) return database_.number("SELECT count(*) FROM files");
  int64_t count = 0;
  each_file(filter, 0, INT64_MAX, [&](const FileRow&) { ++count; });
  return count;
}

void Catalogue::scan_files(const FileVisitor& visit) {
  for (Rows rows = database_.query("SELECT * FROM files ORDER BY id"); rows.next();) visit(file_in(rows));
}

int64_t Catalogue::last_file_id() {
  return database_.number("SELECT seq FROM sqlite_sequence WHERE name = 'files'");
}

void Catalogue::continue_ids_of(Catalogue other) {
  for (const std::string_view table : {"songs", "segments"}) {
    const int64_t last = other.database_.number("SELECT seq FROM sqlite_sequence WHERE name = ?", table);
    database_.run("INSERT INTO sqlite_sequence VALUES (?, ?)", table,
                  std::clamp<int64_t>(last, 0, INT32_MAX));
  }
}

std::vector<SongId> Catalogue::songs_with_copies() {
  std::vector<SongId> ids;
  for (Rows rows = database_.query("SELECT song FROM files GROUP BY song HAVING count(*) > 1");
       rows.next();) {
    ids.push_back(rows.integer(0));
  }
  return ids;
}

Totals Catalogue::totals() {
  Rows rows = database_.query("SELECT (SELECT count(*) FROM files), count(*), sum(milliseconds) FROM songs");
  rows.next();
  return {rows.integer(0), rows.integer(1), rows.integer(2)};
}

}  // namespace earmark
