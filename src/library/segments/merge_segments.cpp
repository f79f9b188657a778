#include "library/segments/merge_segments.h"

#include "library/segments/derived_triplets.h"
#include "library/segments/segment_writer.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr Position kGone = UINT32_MAX;

struct MergeSource {
  Segment* segment;
  std::vector<Position> new_block_starts = {};  ///< those of the second segment count on from kMostCells
  std::array<double, 2> shares = {};            ///< of its line, that go to each segment
  std::vector<Record> records = {};
  size_t next = 0;
};

/// Gives each song that lives its place in one of two segments.
std::array<Layout, 2> lay_out(std::span<MergeSource> sources) {
  std::array<Layout, 2> layouts;
  for (MergeSource& source : sources) {
    for (const Layout::Stretch& stretch : source.segment->layout().stretches()) {
      const Position cells = stretch.end - stretch.begin;
      const Position to = layouts[1].songs() > 0 || layouts[0].cells() + cells > kMostCells ? 1 : 0;
      for (Position cell = 0; cell < cells; cell += kBlockCells)
        source.new_block_starts.push_back(stretch.removed ? kGone
                                                          : to * kMostCells + layouts[to].cells() + cell);
      if (stretch.removed) continue;
      layouts[to].add(stretch.song, cells / kBlockCells);
      source.shares[to] += static_cast<double>(cells) / source.segment->layout().cells();
    }
  }
  return layouts;
}

/// Writes the records that the sources hold, in order.
void interleave(std::span<MergeSource> sources, std::span<SegmentWriter> writers) {
  constexpr uint32_t kNoKey = UINT32_MAX;
  for (MergeSource& source : sources) {
    source.next = 0;
    source.records.push_back({kNoKey, 0});  // ends every search below
  }
  for (;;) {
    uint32_t key = kNoKey;
    for (const MergeSource& source : sources) key = std::min(key, source.records[source.next].key);
    if (key == kNoKey) return;
    for (MergeSource& source : sources) {
      for (; source.records[source.next].key == key; ++source.next) {
        const Position position = source.records[source.next].position;
        const Position start = source.new_block_starts[position / kBlockCells];
        if (start != kGone) writers[start / kMostCells].add(key, start % kMostCells + position % kBlockCells);
      }
    }
  }
}

}  // namespace

void merge_segments(std::span<Segment* const> segments, Store& store, const std::stop_token& stop,
                    const std::function<void(double)>& on_share) {
  std::vector<MergeSource> sources;
  std::vector<SegmentId> replaced;
  for (Segment* const segment : segments) {
    sources.push_back({segment});
    replaced.push_back(segment->id());
    if (!segment->header().triplets)
      segment->supply(std::make_unique<DerivedTriplets>(store, segment->layout(), stop));
  }
  std::vector<SegmentWriter> writers;
  for (Layout& layout : lay_out(sources)) {
    if (layout.songs() > 0) writers.emplace_back(store.segments(), std::move(layout));
  }
  const auto merge_tables = [&](KeyKind kind, Records& (Segment::*table)(), double first_share,
                                double last_share) {
    for (size_t to = 0; to < writers.size(); ++to) {
      double records = 0;
      for (const MergeSource& source : sources)
        records += source.shares[to] * static_cast<double>((source.segment->*table)().size());
      writers[to].begin_table(kind, static_cast<uint64_t>(records));
    }
    constexpr uint32_t kSteps = 8192;
    static_assert(DerivedTriplets::kLeastSlice % (kShapes / kSteps) == 0);
    const uint32_t chains = kind.chains() / kSteps;
    for (uint32_t step = 0; step < kSteps && !writers.empty(); ++step) {
      check_stop(stop);
      for (MergeSource& source : sources) {
        source.records.clear();
        (source.segment->*table)().read_range(step * chains, (step + 1) * chains, source.records);
      }
      interleave(sources, writers);
      if (on_share) on_share(std::lerp(first_share, last_share, (step + 1.0) / kSteps));
    }
    for (SegmentWriter& writer : writers) writer.end_table();
  };
  constexpr double kPairsShare = 0.1;  // of the time, where triplets must be derived
  merge_tables(kPairKeys, &Segment::pairs, 0, kPairsShare);
  merge_tables(kTripletKeys, &Segment::triplets, kPairsShare, 1);
  Transaction transaction = store.write();
  store.segments().withdraw(replaced);
  for (SegmentWriter& writer : writers) writer.publish();
  transaction.commit();
}

}  // namespace earmark
