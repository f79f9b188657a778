#pragma once

#include "recognise/collection.h"

namespace earmark {

struct Stats {
  int64_t songs = 0;
  double hours = 0;
  int64_t bytes = 0;
  Settings settings;
  size_t segments = 0;
  uint64_t records = 0;
  uint64_t buckets = 0;

  /// These describe the chains of the whole library. A large one is sampled.
  uint64_t keys = 0;
  double mean_chain = 0;
  uint64_t median_chain = 0;
  uint64_t chain_99th_percentile = 0;
  uint64_t longest_chain = 0;
  bool sampled = false;

  [[nodiscard]] double bytes_an_hour() const { return hours > 0 ? static_cast<double>(bytes) / hours : 0; }
  /// Records for each bucket of the stored segments.
  double load_factor = 0;
};

Stats stats_of(Session& session);

}  // namespace earmark
