#pragma once

#include <memory>
#include <vector>

#include "core/index/chains.h"
#include "library/segments/page_cache.h"
#include "library/segments/stored.h"

namespace earmark {

/// A reader's view of a library's index, for one thread. Making one reads no page.
class Index {
 public:
  explicit Index(Store& store);

  /// Catches up with other connections. Call it at the start of each read transaction.
  void refresh();
  /// Whether the two were refreshed at moments when the library had the same songs, in the same tables.
  [[nodiscard]] bool holds_the_same(const Index& other) const;

  /// The stored segments, and a table in memory of the songs that are in none yet.
  [[nodiscard]] const std::vector<std::unique_ptr<Chains>>& tables() const { return tables_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }

  /// A song's peaks from time `begin` up to `end`.
  Peaks peaks(SongId song, Frames begin = 0, Frames end = INT32_MAX);
  /// The same with their phases.
  Fingerprint fingerprint(SongId song, Frames begin, Frames end);
  /// Hears whose peaks will be wanted next.
  void expect(std::vector<SongId> songs);
  void expect_phases(std::vector<SongId> songs);

 private:
  /// Valid until the next call.
  PeakBlob& peaks_blob(SongId song);

  Store& store_;
  Settings settings_;
  std::optional<int64_t> revision_;
  std::optional<int64_t> generation_;
  ReadAhead ahead_;

  PageCache pages_;
  PageCache directories_;
  std::vector<std::unique_ptr<Chains>> tables_;
  hashing::ChainedDictionary<uint64_t, PeakBlob> blobs_;
  size_t blob_bytes_ = 0;
};

}  // namespace earmark
