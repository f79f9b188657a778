#include "library/segments/segment_writer.h"

#include "library/segments/bucket.h"

namespace earmark {

SegmentWriter::SegmentWriter(SegmentTable segments, Layout layout)
    : segments_(segments), draft_(segments.start()), layout_(std::move(layout)) {}

void SegmentWriter::begin_table(KeyKind kind, uint64_t expected_records) {
  // A bucket costs five bytes of its own, and a look-up scans half of it. The load is 1 to 2 times this.
  constexpr uint64_t kLeastLoad = 24;
  const auto fitting_bits = static_cast<unsigned>(std::bit_width(expected_records / kLeastLoad | 1U)) - 1;
  table_ = {kind, bytes(), std::clamp(fitting_bits, kind.least_bucket_bits(), kind.chain_bits)};
  directory_ = {0};
}

void SegmentWriter::close_bucket() {
  append_bucket(unwritten_, numbers_, uint64_t{layout_.cells()} << table_.tag_bits());
  table_.records += numbers_.size();
  numbers_.clear();
  directory_.push_back(static_cast<uint32_t>(bytes() - table_.start));
  if (unwritten_.size() >= kPagesATurn * kPageBytes) write_pages(unwritten_.size() / kPageBytes);
}

void SegmentWriter::write_pages(size_t count) {
  segments_.write_pages(draft_.id, pages_written_,
                        std::string_view(unwritten_).substr(0, count * kPageBytes));
  pages_written_ += static_cast<uint32_t>(count);
  unwritten_.erase(0, count * kPageBytes);
}

void SegmentWriter::end_table() {
  while (directory_.size() <= table_.buckets()) close_bucket();
  table_.directory_at = directory_.back();
  unwritten_.append(reinterpret_cast<const char*>(directory_.data()), 4 * directory_.size());
  ended_.push_back(table_);
  if (ended_.size() == 2) write_pages(unwritten_.size() / kPageBytes + 1);
}

void SegmentWriter::publish() {
  std::vector<SongId> songs;
  for (const Layout::Stretch& stretch : layout_.stretches()) songs.push_back(stretch.song);
  segments_.publish(draft_.id, SegmentHeader{ended_.at(0), ended_.at(1), layout_}.encode(), songs);
}

void write_segment(SegmentTable segments, MemoryTable& table) {
  SegmentWriter writer(segments, table.layout());
  writer.begin_table(kPairKeys, table.records());
  std::vector<Position> chain;
  for (const KeyHash hash : table.hashes()) {
    table.read(hash, chain);
    for (const Position position : chain) writer.add(hash, position);
  }
  writer.end_table();
  writer.begin_table(kTripletKeys, table.triplets().size());
  std::vector<Record> triplets;
  table.triplets().read_range(0, kShapes, triplets);
  for (const auto [key, position] : triplets) writer.add(key, position);
  writer.end_table();
  writer.publish();
}

}  // namespace earmark
