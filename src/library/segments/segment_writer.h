#pragma once

#include "core/index/memory_table.h"
#include "library/segments/segment.h"

namespace earmark {

/// Writes a new segment, a few pages at a time: its pairs, and then its triplets. Nobody sees it until it is
/// published.
class SegmentWriter {
 public:
  SegmentWriter(SegmentTable segments, Layout layout);

  void begin_table(KeyKind kind, uint64_t expected_records);
  /// Records come in order.
  void add(uint32_t key, Position position) {
    while (key >> table_.tag_bits() >= directory_.size()) close_bucket();
    numbers_.push_back(uint64_t{key & ((1U << table_.tag_bits()) - 1)} * layout_.cells() + position);
  }
  void end_table();

  void publish();

 private:
  void close_bucket();
  void write_pages(size_t count);
  [[nodiscard]] uint64_t bytes() const { return uint64_t{pages_written_} * kPageBytes + unwritten_.size(); }

  SegmentTable segments_;
  Draft draft_;
  Layout layout_;
  std::vector<TableHeader> ended_;
  TableHeader table_;
  std::vector<uint64_t> numbers_;
  std::vector<uint32_t> directory_;
  std::string unwritten_;
  uint32_t pages_written_ = 0;
};

/// Writes the table out as a new segment.
void write_segment(SegmentTable segments, MemoryTable& table);

}  // namespace earmark
