#include "store/segment_table.h"

#include <fmt/core.h>

#include "store/seal.h"

namespace earmark {
namespace {

constexpr int64_t kPagesPerSegment = int64_t{1} << 24U;
constexpr SegmentId kLastSegment = INT64_MAX / kPagesPerSegment - 1;

int64_t page_id(SegmentId segment, uint32_t number) { return segment * kPagesPerSegment + number; }

std::vector<SongId> ids_in(Rows rows) {
  std::vector<SongId> ids;
  while (rows.next()) ids.push_back(rows.integer(0));
  return ids;
}

}  // namespace

std::vector<SegmentRow> SegmentTable::all() {
  std::vector<SegmentRow> segments;
  for (Rows rows = database_.query("SELECT id, seal, header FROM segments ORDER BY id"); rows.next();) {
    const SegmentId id = rows.integer(0);
    if (id < 1 || id > kLastSegment || rows.integer(1) != seal_of(id, rows.bytes(2))) {
      fail_damaged(path(), fmt::format("the header of segment {} fails its checksum", id));
    }
    segments.push_back({id, rows.text(2), {}});
  }
  for (Rows rows = database_.query("SELECT song, segment FROM removed ORDER BY song"); rows.next();) {
    const auto segment = std::ranges::find(segments, rows.integer(1), &SegmentRow::id);
    if (segment == segments.end()) fail_damaged(path(), "a removed song names a segment that does not exist");
    segment->removed.push_back(rows.integer(0));
  }
  return segments;
}

void SegmentTable::read_page(SegmentId segment, uint32_t number, std::string& into) {
  const int64_t id = page_id(segment, number);
  Rows rows = database_.query("SELECT seal, bytes FROM pages WHERE id = ?", id);
  const bool present = rows.next();
  if (!present || rows.integer(0) != seal_of(id, rows.bytes(1))) {
    fail_damaged(path(), fmt::format("page {} of segment {} {}", number, segment,
                                     present ? "fails its checksum" : "is missing"));
  }
  into = rows.bytes(1);
}

SegmentId SegmentTable::start() {
  database_.run("INSERT INTO segments DEFAULT VALUES");
  if (database_.last_id() > kLastSegment) fail_damaged(path(), "the count of segments is out of range");
  return database_.last_id();
}

void SegmentTable::write_page(SegmentId segment, uint32_t number, std::string_view bytes) {
  const int64_t id = page_id(segment, number);
  database_.run("INSERT INTO pages VALUES (?, ?, ?)", id, seal_of(id, bytes), Blob{bytes});
}

void SegmentTable::finish(SegmentId segment, std::string_view header, std::span<const SongId> songs) {
  database_.run("UPDATE segments SET seal = ?, header = ? WHERE id = ?", seal_of(segment, header),
                Blob{header}, segment);
  for (const SongId song : songs) database_.run("UPDATE songs SET segment = ? WHERE id = ?", segment, song);
}

void SegmentTable::drop(SegmentId segment) {
  database_.run("DELETE FROM pages WHERE id >= ? AND id < ?", page_id(segment, 0), page_id(segment + 1, 0));
  database_.run("DELETE FROM segments WHERE id = ?", segment);
  database_.run("DELETE FROM removed WHERE segment = ?", segment);
}

void SegmentTable::require_format_2() {
  if (database_.number("PRAGMA user_version") < 2) database_.script("PRAGMA user_version = 2");
}

std::vector<SongId> SegmentTable::songs_in(SegmentId segment) {
  return ids_in(database_.query("SELECT id FROM songs WHERE segment = ? ORDER BY id", segment));
}

std::vector<SongId> SegmentTable::waiting_songs() {
  return ids_in(database_.query("SELECT id FROM songs WHERE segment IS NULL ORDER BY id"));
}

int64_t SegmentTable::waiting_peak_bytes() {
  return database_.number(
      "SELECT sum(length(bytes)) FROM songs JOIN peaks ON song = id WHERE segment IS NULL");
}

int64_t SegmentTable::page_count() { return database_.number("SELECT count(*) FROM pages"); }

}  // namespace earmark
