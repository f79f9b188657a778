// The SQL here is that which SQLite and PostgreSQL have in common.

#include "library/store/catalogue.h"

#include <fmt/format.h>

#include <algorithm>

#include "library/store/seal.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// A long list is read in batches, since PostgreSQL hands over all of a result at once.
constexpr int64_t kRowsABatch = 2000;
constexpr int kFileColumns = 21;

int64_t seal(const SongRow& song) { return seal_of(song.digest, song.milliseconds, song.format); }

int64_t seal(const FileRow& file) {
  return seal_of(file.path, file.song, file.size, file.modified, file.root, file.mount, file.title,
                 file.artist);
}

int64_t seal(const Details& more) {
  return seal_of(more.album, more.isrc, more.musicbrainz_id, more.reference, more.pinned, more.track,
                 more.start, more.sheet, more.audio_track);
}

FileRow file_in(const Cursor& row) {
  FileRow file{row.integer(0), row.text(1), row.integer(2), row.integer(3), row.integer(4),
               row.text(5),    row.text(6), row.text(7),    row.text(8)};
  file.intact = row.integer(9) == seal(file);
  if (row.integer(10) == 0) return file;
  file.details = {row.text(11),    row.text(12),    row.text(13),    row.text(14),   row.integer(15),
                  row.integer(16), row.integer(17), row.integer(18), row.integer(19)};
  file.intact &= row.integer(20) == seal(*file.details);
  return file;
}

SongRow song_in(const Cursor& row, SongId id, int first) {
  SongRow song{id, row.text(first), row.integer(first + 1), row.text(first + 2)};
  song.intact = row.integer(first + 3) == seal(song);
  return song;
}

std::vector<SongId> song_ids_in(const Rows& rows) {
  std::vector<SongId> ids;
  while (rows->next()) ids.push_back(rows->integer(0));
  return ids;
}

std::optional<FileRow> only(std::vector<FileRow> files) {
  return files.empty() ? std::nullopt : std::optional(std::move(files.front()));
}

}  // namespace

SongId Catalogue::add_song(const SongRow& song, std::string_view peaks, std::string_view phases) {
  const SongId id =
      song.id == 0
          ? connection_.number(
                "INSERT INTO songs (digest, milliseconds, format, seal) VALUES (?, ?, ?, ?) RETURNING id",
                Blob{song.digest}, song.milliseconds, song.format, seal(song))
          : connection_.number(
                "INSERT INTO songs (digest, milliseconds, format, seal, id) VALUES (?, ?, ?, ?, ?) RETURNING "
                "id",
                Blob{song.digest}, song.milliseconds, song.format, seal(song), song.id);
  connection_.run("INSERT INTO peaks VALUES (?, ?, ?)", id, seal_of(id, peaks), Blob{peaks});
  add_phases(id, phases);
  return id;
}

void Catalogue::add_phases(SongId id, std::string_view phases) {
  if (phases.empty()) return;
  connection_.run("INSERT INTO phases VALUES (?, ?, ?) ON CONFLICT DO NOTHING", id, seal_of(id, phases),
                  Blob{phases});
}

std::optional<SongRow> Catalogue::song(SongId id, bool trusting) {
  const Rows rows =
      connection_.query("SELECT digest, milliseconds, format, seal FROM songs WHERE id = ?", id);
  if (!rows->next()) return std::nullopt;
  SongRow song = song_in(*rows, id, 0);
  if (!song.intact && !trusting)
    fail_damaged(connection_.name(), fmt::format("song {} fails its checksum", id));
  return song;
}

std::optional<SongId> Catalogue::song_with_digest(std::string_view digest) {
  const Rows rows = connection_.query("SELECT id FROM songs WHERE digest = ?", Blob{digest});
  return rows->next() ? std::optional(rows->integer(0)) : std::nullopt;
}

std::vector<SongId> Catalogue::song_ids() {
  return song_ids_in(connection_.query("SELECT id FROM songs ORDER BY id"));
}

std::string Catalogue::peaks(SongId id) {
  const Rows rows = connection_.query("SELECT seal, bytes FROM peaks WHERE song = ?", id);
  const bool present = rows->next();
  if (!present || rows->integer(0) != seal_of(id, rows->bytes(1))) {
    fail_damaged(connection_.name(),
                 fmt::format("the peaks of song {} {}", id, present ? "fail their checksum" : "are missing"));
  }
  return rows->text(1);
}

std::string Catalogue::phases(SongId id) {
  if (!tables_.phases) return "";
  const Rows rows = connection_.query("SELECT seal, bytes FROM phases WHERE song = ?", id);
  if (!rows->next()) return "";
  if (rows->integer(0) != seal_of(id, rows->bytes(1)))
    fail_damaged(connection_.name(), fmt::format("the phases of song {} fail their checksum", id));
  return rows->text(1);
}

bool Catalogue::lacks_phases(SongId id) {
  return (!tables_.phases || connection_.number("SELECT count(*) FROM phases WHERE song = ?", id) == 0) &&
         connection_.number("SELECT length(bytes) FROM peaks WHERE song = ?", id) > 0;
}

void Catalogue::drop_if_unused(SongId song) {
  if (connection_.number("SELECT count(*) FROM (SELECT 1 FROM files WHERE song = ? LIMIT 1) AS one", song) >
      0)
    return;
  if (tables_.segments)
    connection_.run("INSERT INTO removed SELECT id, segment FROM songs WHERE id = ? AND segment IS NOT NULL",
                    song);
  connection_.run("DELETE FROM songs WHERE id = ?", song);
  connection_.run("DELETE FROM peaks WHERE song = ?", song);
  if (tables_.phases) connection_.run("DELETE FROM phases WHERE song = ?", song);
}

void Catalogue::put_file(const FileRow& file) {
  for (const FileRow& old : place_file(file)) drop_if_unused(old.song);
}

void Catalogue::set_files(SongId song, std::span<const FileRow> files) {
  for (const FileRow& old : files_of(song)) erase_file(old.id);
  for (const FileRow& file : files) place_file(file);
}

/// Returns the rows that it displaced.
std::vector<FileRow> Catalogue::place_file(FileRow file) {
  std::vector<FileRow> before =
      files_in(connection_.query(select_files("WHERE f.path = ? OR f.id = ?"), file.path, file.id));
  for (const FileRow& old : before) {
    erase_file(old.id);
    if (file.id == 0) file.id = old.id;
  }
  const auto insert = [&](std::string_view sql, const auto&... id) {
    return connection_.number(sql, file.path, file.song, file.size, file.modified, file.root, file.mount,
                              file.title, file.artist, seal(file), id...);
  };
  file.id = file.id == 0
                ? insert(
                      "INSERT INTO files (path, song, size, modified, root, mount, title, artist, seal) "
                      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id")
                : insert(
                      "INSERT INTO files (path, song, size, modified, root, mount, title, artist, seal, id) "
                      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
                      file.id);
  if (const std::optional<Details>& more = file.details) {
    connection_.run("INSERT INTO details VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", file.id, more->album,
                    more->isrc, more->musicbrainz_id, more->reference, more->pinned, more->track, more->start,
                    more->sheet, more->audio_track, seal(*more));
  }
  return before;
}

void Catalogue::erase_file(int64_t id) {
  connection_.run("DELETE FROM files WHERE id = ?", id);
  if (tables_.details) connection_.run("DELETE FROM details WHERE file = ?", id);
}

void Catalogue::remove_file(const FileRow& file) {
  erase_file(file.id);
  drop_if_unused(file.song);
}

std::string Catalogue::select_files(std::string_view rest, std::string_view more_columns) const {
  if (!tables_.details)
    return fmt::format("SELECT f.*, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0{} FROM files f {}", more_columns, rest);
  return fmt::format("SELECT f.*, d.*{} FROM files f LEFT JOIN details d ON d.file = f.id {}", more_columns,
                     rest);
}

void Catalogue::check(const FileRow& file) const {
  if (!file.intact)
    fail_damaged(connection_.name(), fmt::format("the entry for {} fails its checksum", file.path));
}

std::vector<FileRow> Catalogue::files_in(const Rows& rows, bool trusting) {
  std::vector<FileRow> files;
  while (rows->next()) {
    files.push_back(file_in(*rows));
    if (!trusting) check(files.back());
  }
  return files;
}

std::optional<FileRow> Catalogue::file(int64_t id, bool trusting) {
  return only(files_in(connection_.query(select_files("WHERE f.id = ?"), id), trusting));
}

std::optional<FileRow> Catalogue::file_at(std::string_view path) {
  return only(files_in(connection_.query(select_files("WHERE f.path = ?"), path)));
}

std::vector<FileRow> Catalogue::files_of(SongId song) {
  return files_in(connection_.query(select_files("WHERE f.song = ? ORDER BY f.id"), song));
}

std::vector<FileRow> Catalogue::files_under(const std::string& path) {
  const std::string folder = path.ends_with('/') ? path.substr(0, path.size() - 1) : path;
  // '0' is the character after '/'.
  return files_in(
      connection_.query(select_files("WHERE f.path = ? OR (f.path > ? AND f.path < ?) ORDER BY f.path"),
                        folder, folder + "/", folder + "0"));
}

void Catalogue::each_file(std::string_view filter, int64_t skip, int64_t limit, const SongVisitor& visit) {
  std::vector<std::string> words;
  for (std::string_view rest = trimmed(filter); !rest.empty();) {
    const size_t end = std::min(rest.find(' '), rest.size());
    words.push_back(folded(rest.substr(0, end)));
    rest = trimmed(rest.substr(end));
  }
  const std::string sql =
      select_files("LEFT JOIN songs s ON s.id = f.song WHERE f.path > ? ORDER BY f.path LIMIT ?",
                   ", s.digest, s.milliseconds, s.format, s.seal");
  std::string last;
  for (int64_t count = kRowsABatch; count == kRowsABatch;) {
    const Rows rows = connection_.query(sql, last, kRowsABatch);
    for (count = 0; limit > 0 && rows->next(); ++count) {
      last = rows->bytes(1);
      if (!words.empty()) {
        const std::string_view album = rows->integer(10) != 0 ? rows->bytes(11) : "";
        const std::string text =
            folded(fmt::format("{} {} {} {}", rows->bytes(7), rows->bytes(8), album, last));
        const auto in_text = [&](const std::string& word) { return text.find(word) != std::string::npos; };
        if (!std::ranges::all_of(words, in_text)) continue;
      }
      if (skip-- > 0) continue;
      const FileRow file = file_in(*rows);
      const SongRow song = song_in(*rows, file.song, kFileColumns);
      check(file);
      if (!song.intact)
        fail_damaged(connection_.name(),
                     fmt::format("the song of {} is missing or fails its checksum", last));
      visit(file, song);
      --limit;
    }
  }
}

int64_t Catalogue::count_files(std::string_view filter) {
  if (filter.empty()) return connection_.number("SELECT count(*) FROM files");
  int64_t count = 0;
  each_file(filter, 0, INT64_MAX, [&](const FileRow&, const SongRow&) { ++count; });
  return count;
}

void Catalogue::scan_files(const FileVisitor& visit) {
  const std::string sql = select_files("WHERE f.id > ? ORDER BY f.id LIMIT ?");
  int64_t last = INT64_MIN;
  for (int64_t count = kRowsABatch; count == kRowsABatch;) {
    const int64_t first = last;
    const Rows rows = connection_.query(sql, last, kRowsABatch);
    for (count = 0; rows->next(); ++count) {
      last = rows->integer(0);
      visit(file_in(*rows));
    }
    if (count > 0 && last <= first) fail_damaged(connection_.name(), "its files are out of order");
  }
}

int64_t Catalogue::last_id(std::string_view table) {
  return connection_.number("SELECT seq FROM sqlite_sequence WHERE name = ?", table);
}

void Catalogue::skip_ids(std::string_view table, int64_t last) {
  last = std::max(std::min<int64_t>(last, INT32_MAX), last_id(table));
  connection_.run("DELETE FROM sqlite_sequence WHERE name = ?", table);
  connection_.run("INSERT INTO sqlite_sequence VALUES (?, ?)", table, last);
}

std::vector<SongId> Catalogue::songs_with_copies() {
  return song_ids_in(
      connection_.query("SELECT song FROM files GROUP BY song HAVING count(*) > 1 ORDER BY song"));
}

Totals Catalogue::totals() {
  const Rows rows = connection_.query(
      "SELECT (SELECT count(*) FROM files), count(*), CAST(sum(milliseconds) AS bigint) FROM songs");
  rows->next();
  return {rows->integer(0), rows->integer(1), rows->integer(2)};
}

}  // namespace earmark
