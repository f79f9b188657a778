#pragma once

#include <span>
#include <string>
#include <vector>

#include "library/store/catalogue.h"
#include "library/store/database.h"

namespace earmark {

using SegmentId = int64_t;

/// With its row's header, a page of this size fills one SQLite page and spills into no other.
constexpr size_t kPageBytes = 4040;
/// Long work is done in transactions of so many pages, and other writers have their turn in between.
constexpr int64_t kPagesATurn = 1024;

constexpr int64_t kPagesPerSegment = int64_t{1} << 24U;
constexpr int64_t page_id(SegmentId segment, uint32_t number) { return segment * kPagesPerSegment + number; }

struct SegmentRow {
  SegmentId id = 0;
  std::string header;
  std::vector<SongId> removed;  ///< sorted; songs that the segment still holds and the library does not
};

/// A segment that is being written, and that no reader sees yet. Its claim keeps its pages from being swept.
struct Draft {
  SegmentId id;
  FileLock claim;
};

/// The stored index: segments, their pages, and which segment holds each song.
class SegmentTable {
 public:
  /// Work that only one writer at a time may do.
  enum class Chore { write_waiting = 1, merge = 2 };
  struct Backlog {
    int64_t songs;
    int64_t peak_bytes;
  };

  explicit SegmentTable(Database& database) : database_(database) {}

  std::vector<SegmentRow> all();
  void read_page(SegmentId segment, uint32_t number, std::string& into);

  [[nodiscard]] FileLock claim(Chore chore) const { return database_.claim(static_cast<int64_t>(chore)); }

  // Each of these is a transaction, or several.

  Draft start();
  /// Cuts `bytes` into pages, numbered from `first`.
  void write_pages(SegmentId segment, uint32_t first, std::string_view bytes);
  /// Makes a draft a segment. Some of its songs may have been removed meanwhile.
  void publish(SegmentId segment, std::string_view header, std::span<const SongId> songs);
  void withdraw(std::span<const SegmentId> segments);
  /// Deletes the pages of withdrawn segments and of abandoned drafts.
  void sweep(const std::stop_token& stop);

  std::vector<SongId> songs_in(SegmentId segment);
  /// The songs that are in no segment yet.
  std::vector<SongId> waiting_songs();
  /// How much they are. It takes time in proportion to their number.
  Backlog backlog();
  int64_t page_count(SegmentId segment);

  [[nodiscard]] const std::string& path() const { return database_.name(); }

 private:
  Database& database_;
};

}  // namespace earmark
