#pragma once

#include <span>
#include <string>
#include <vector>

#include "store/catalogue.h"

namespace earmark {

using SegmentId = int64_t;

/// With its row's header, a page of this size fills one SQLite page and spills into no other.
constexpr size_t kPageBytes = 4040;

struct SegmentRow {
  SegmentId id = 0;
  std::string header;
  std::vector<SongId> removed;  ///< sorted; songs that the segment still holds and the library does not
};

/// The stored index: segments, their pages, and which segment holds each song.
class SegmentTable {
 public:
  explicit SegmentTable(Database& database) : database_(database) {}

  std::vector<SegmentRow> all();
  void read_page(SegmentId segment, uint32_t number, std::string& into);

  /// A segment is started, given its pages and finished within one transaction.
  SegmentId start();
  void write_page(SegmentId segment, uint32_t number, std::string_view bytes);
  void finish(SegmentId segment, std::string_view header, std::span<const SongId> songs);
  void drop(SegmentId segment);
  /// Marks the library as holding a segment too long for format 1.
  void require_format_2();

  std::vector<SongId> songs_in(SegmentId segment);
  /// The songs that are in no segment yet.
  std::vector<SongId> waiting_songs();
  int64_t waiting_peak_bytes();
  int64_t page_count();

  [[nodiscard]] const std::string& path() const { return database_.path(); }

 private:
  Database& database_;
};

}  // namespace earmark
