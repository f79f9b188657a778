#pragma once

#include "library/store/segment_table.h"

namespace earmark {

/// SQLite waits for each page before it asks for the next, and a disk is several times as fast when it is
/// asked for many at once. This tells the system which pages are coming. It never changes what is read,
/// and it halves the time of a miss in a large library that is not in the cache.
class ReadAhead {
 public:
  explicit ReadAhead(Database& database) : database_(database) {}

  /// Whether this process has read from a disk since the last call. If not, the file is likely in the
  /// system's cache, and telling would only cost time.
  bool pays();

  /// Of a segment, in rising order.
  void pages(SegmentId segment, std::span<const uint32_t> numbers);
  void peaks(std::vector<SongId> songs) { blobs("peaks", std::move(songs)); }
  void phases(std::vector<SongId> songs) { blobs("phases", std::move(songs)); }

 private:
  void blobs(std::string_view table, std::vector<SongId> songs);
  void rows(std::string_view table, bool spills, std::span<const int64_t> ids);
  bool find_descriptor();

  Database& database_;
  long blocks_read_ = 0;
  int descriptor_ = -1;  ///< one of SQLite's own
};

}  // namespace earmark
