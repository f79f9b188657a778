#pragma once

#include <string>
#include <vector>

#include "core/hashing/chained_table.h"

#include "library/store/segment_table.h"

namespace earmark {

/// Reads a segment's pages as one run of bytes, and keeps the pages last fetched.
class PageCache {
 public:
  PageCache(SegmentTable table, size_t most_bytes) : table_(table) { limit(most_bytes); }

  /// A new limit empties the cache.
  void limit(size_t most_bytes);
  void clear();

  /// Valid until the next call. kBucketSlack bytes after them may be read too.
  std::string_view bytes(SegmentId segment, uint64_t offset, size_t count);

  [[nodiscard]] const std::string& path() const { return table_.path(); }

 private:
  struct Page {
    uint64_t id = 0;
    std::string bytes;
  };

  std::string_view page(SegmentId segment, uint32_t number);

  SegmentTable table_;

  size_t most_pages_ = 0;
  std::vector<Page> pages_;
  size_t oldest_ = 0;
  size_t latest_ = 0;  ///< look-ups come in order, so the next is likely to want it again
  hashing::ChainedDictionary<uint64_t, size_t> places_;
  std::string joined_;
};

}  // namespace earmark
