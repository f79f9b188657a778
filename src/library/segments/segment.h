#pragma once

// A segment is one run of bytes, cut into pages: the table of its songs' pairs, and then that of their
// triplets.

#include "core/index/chains.h"
#include "library/segments/stored_table.h"

namespace earmark {

/// What is known of a segment without reading a page. docs/file-format.md gives its bytes.
struct SegmentHeader {
  TableHeader pairs;
  std::optional<TableHeader> triplets;  ///< a segment from before format 5 has none
  Layout layout;

  static SegmentHeader decode(SegmentRow row, const std::string& path);
  [[nodiscard]] std::string encode() const;
  [[nodiscard]] uint64_t pages() const { return (triplets.value_or(pairs).end() - 1) / kPageBytes + 1; }
};

/// The immutable, stored index of some songs.
class Segment final : public Chains {
 public:
  Segment(SegmentRow row, PageSource source);

  void read(KeyHash hash, std::vector<Position>& chain) override { pairs_.read(hash, chain); }
  void expect(std::span<const KeyHash> hashes) override { pairs_.expect(hashes); }
  const Unpacked* unpacked(size_t lookups) override;
  float estimate(KeyHash hash) override { return pairs_.estimate(hash); }
  [[nodiscard]] const Layout& layout() const override { return header_.layout; }
  [[nodiscard]] uint64_t records() const override { return pairs_.size(); }

  Records& pairs() { return pairs_; }
  /// If it has none, they are empty until others are supplied.
  Records& triplets() override { return *triplets_; }
  void supply(std::unique_ptr<Records> triplets) { triplets_ = std::move(triplets); }

  /// Lets it decode all its pairs into memory, once look-ups have cost about as much as that would.
  void allow_unpacking() { may_unpack_ = true; }

  [[nodiscard]] SegmentId id() const { return id_; }
  [[nodiscard]] const SegmentHeader& header() const { return header_; }

 private:
  SegmentId id_;
  SegmentHeader header_;
  PageCache& pages_;
  StoredTable pairs_;
  std::unique_ptr<Records> triplets_;
  bool may_unpack_ = false;
  uint64_t lookups_ = 0;
  std::optional<Unpacked> unpacked_;
};

}  // namespace earmark
