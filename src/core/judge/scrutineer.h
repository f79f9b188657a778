#pragma once

#include <optional>

#include "core/judge/scrutiny.h"

namespace earmark {

/// Scrutinises the matches of one sound. Each effort asks about the best ones again, so it remembers them.
class Scrutineer {
 public:
  /// `hearing` is the ear's, of `sound`. Both outlive this.
  Scrutineer(const Sound& sound, const Hearing& hearing) : sound_(sound), hearing_(hearing) {}

  // `song` holds the peaks around the alignment.

  Scrutiny skim(std::span<const Peak> song, const Alignment& alignment);
  Scrutiny scrutinise(std::span<const Peak> song, const Alignment& alignment);

 private:
  struct Reading {
    Alignment alignment;
    std::vector<PeakMark> marks;
    std::optional<Scrutiny> skimmed = {};
    std::optional<Scrutiny> whole = {};
  };

  Reading& reading_of(std::span<const Peak> song, const Alignment& alignment);

  const Sound& sound_;
  const Hearing& hearing_;
  std::vector<Reading> readings_;
};

}  // namespace earmark
