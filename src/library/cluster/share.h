#pragma once

#include "library/store/catalogue.h"

namespace earmark {

constexpr int kMostShards = 1024;

/// One of some equal parts of a library.
struct Share {
  int shard = 1;  ///< from 1
  int shards = 1;

  static Share of(SongId song, int shards) { return {static_cast<int>((song - 1) % shards) + 1, shards}; }
  [[nodiscard]] bool has(SongId song) const { return of(song, shards) == *this; }
  bool operator==(const Share&) const = default;

  void lay_out(auto& wire) {
    wire.number(shards, 1, kMostShards);
    wire.number(shard, 1, shards);
  }
};

}  // namespace earmark
