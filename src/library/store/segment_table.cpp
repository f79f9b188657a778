#include "library/store/segment_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "library/store/seal.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr SegmentId kLastSegment = INT64_MAX / kPagesPerSegment - 1;
/// The claim on a draft is its id plus this.
constexpr int64_t kDraftClaims = 16;

std::vector<SongId> ids_in(const Rows& rows) {
  std::vector<SongId> ids;
  while (rows->next()) ids.push_back(rows->integer(0));
  return ids;
}

}  // namespace

std::vector<SegmentRow> SegmentTable::all() {
  std::vector<SegmentRow> segments;
  for (const Rows rows = database_.query("SELECT id, seal, header FROM segments ORDER BY id");
       rows->next();) {
    const SegmentId id = rows->integer(0);
    if (id < 1 || id > kLastSegment || rows->integer(1) != seal_of(id, rows->bytes(2))) {
      fail_damaged(path(), fmt::format("the header of segment {} fails its checksum", id));
    }
    segments.push_back({id, rows->text(2), {}});
  }
  for (const Rows rows = database_.query("SELECT song, segment FROM removed ORDER BY song"); rows->next();) {
    const auto segment = std::ranges::find(segments, rows->integer(1), &SegmentRow::id);
    if (segment == segments.end()) fail_damaged(path(), "a removed song names a segment that does not exist");
    segment->removed.push_back(rows->integer(0));
  }
  return segments;
}

void SegmentTable::read_page(SegmentId segment, uint32_t number, std::string& into) {
  const int64_t id = page_id(segment, number);
  const Rows rows = database_.query("SELECT seal, bytes FROM pages WHERE id = ?", id);
  const bool present = rows->next();
  if (!present || rows->integer(0) != seal_of(id, rows->bytes(1))) {
    fail_damaged(path(), fmt::format("page {} of segment {} {}", number, segment,
                                     present ? "fails its checksum" : "is missing"));
  }
  into = rows->bytes(1);
}

Draft SegmentTable::start() {
  Transaction transaction(database_, Transaction::Kind::write);
  const SegmentId id = database_.number("INSERT INTO segments DEFAULT VALUES RETURNING id");
  if (id > kLastSegment) fail_damaged(path(), "the count of segments is out of range");
  database_.run("DELETE FROM segments WHERE id = ?", id);  // its id stays taken
  Draft draft{id, database_.claim(kDraftClaims + id)};
  if (!draft.claim.try_take()) fail_damaged(path(), fmt::format("the id of segment {} is in use", id));
  transaction.commit();
  return draft;
}

void SegmentTable::write_pages(SegmentId segment, uint32_t first, std::string_view bytes) {
  Transaction transaction(database_, Transaction::Kind::write);
  for (int64_t id = page_id(segment, first); !bytes.empty(); ++id) {
    const std::string_view page = bytes.substr(0, kPageBytes);
    database_.run("INSERT INTO pages VALUES (?, ?, ?)", id, seal_of(id, page), Blob{page});
    bytes.remove_prefix(page.size());
  }
  transaction.commit();
}

void SegmentTable::publish(SegmentId segment, std::string_view header, std::span<const SongId> songs) {
  Transaction transaction(database_, Transaction::Kind::write);
  database_.run("INSERT INTO segments VALUES (?, ?, ?)", segment, seal_of(segment, header), Blob{header});
  for (const SongId song : songs) {
    if (database_.number("UPDATE songs SET segment = ? WHERE id = ? RETURNING id", segment, song) == 0)
      database_.run("INSERT INTO removed VALUES (?, ?)", song, segment);
  }
  transaction.commit();
}

void SegmentTable::withdraw(std::span<const SegmentId> segments) {
  Transaction transaction(database_, Transaction::Kind::write);
  for (const SegmentId segment : segments) {
    database_.run("DELETE FROM segments WHERE id = ?", segment);
    database_.run("DELETE FROM removed WHERE segment = ?", segment);
  }
  transaction.commit();
}

void SegmentTable::sweep(const std::stop_token& stop) {
  const auto first_page_from = [&](int64_t id) {
    return database_.number("SELECT min(id) FROM pages WHERE id >= ?", id);
  };
  for (int64_t page = first_page_from(1); page > 0 && page / kPagesPerSegment <= kLastSegment;) {
    const SegmentId segment = page / kPagesPerSegment;
    int64_t end = page_id(segment + 1, 0);
    // In this order, since a draft is published before its claim is let go.
    if (FileLock claim = database_.claim(kDraftClaims + segment);
        claim.try_take() && database_.number("SELECT count(*) FROM segments WHERE id = ?", segment) == 0) {
      check_stop(stop);
      end = std::min(end, page + kPagesATurn);
      Transaction transaction(database_, Transaction::Kind::write);
      database_.run(
          "DELETE FROM pages WHERE id >= ?1 AND id < ?2 AND NOT EXISTS (SELECT * FROM segments WHERE id = "
          "?3)",
          page, end, segment);
      transaction.commit();
    }
    page = first_page_from(end);
  }
}

std::vector<SongId> SegmentTable::songs_in(SegmentId segment) {
  return ids_in(database_.query("SELECT id FROM songs WHERE segment = ? ORDER BY id", segment));
}

std::vector<SongId> SegmentTable::waiting_songs() {
  return ids_in(database_.query("SELECT id FROM songs WHERE segment IS NULL ORDER BY id"));
}

SegmentTable::Backlog SegmentTable::backlog() {
  const Rows rows = database_.query(
      "SELECT count(*), sum(length(bytes)) FROM songs JOIN peaks ON song = id WHERE segment IS NULL");
  rows->next();
  return {rows->integer(0), rows->integer(1)};
}

int64_t SegmentTable::page_count(SegmentId segment) {
  return database_.number("SELECT count(*) FROM pages WHERE id >= ? AND id < ?", page_id(segment, 0),
                          page_id(segment + 1, 0));
}

}  // namespace earmark
