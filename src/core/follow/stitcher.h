#pragma once

#include <functional>
#include <vector>

#include "earmark/types.h"

namespace earmark {

/// Makes one list of the plays that were found in the chunks of a recording, each scanned on its own.
class Stitcher {
 public:
  /// Each chunk ends with this many seconds of the next.
  static constexpr int kOverlap = 16;

  /// `report` gets each play once no later chunk can add to it, in the order of their ends.
  explicit Stitcher(std::function<void(const Play&)> report) : report_(std::move(report)) {}

  /// Takes the chunks in order. The times of `plays` count from `start`. `next` is the next chunk's start, or
  /// infinity.
  void add(std::vector<Play> plays, double start, double next);

 private:
  std::function<void(const Play&)> report_;
  std::vector<Play> held_;
  int64_t reported_ = 0;
};

}  // namespace earmark
