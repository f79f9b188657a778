#pragma once

#include <map>

#include "core/follow/follower.h"

namespace earmark {

/// Tells what a follower finds in a stream, in the public types.
class Scanner {
 public:
  using Report = std::function<void(const Findings&)>;

  /// `report` is called after each step.
  Scanner(CorpusSource& source, const MatchOptions& options, bool with_moments, Report report);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { follower_.push(samples); }
  void finish(Ending ending = Ending::of_stream);

  /// See Corpus::missing. It is that of the latest search.
  [[nodiscard]] const std::string& missing() const { return missing_; }

 private:
  /// What is kept of a play that is believed. The library may lose a song before its play ends.
  struct Known {
    std::map<SongId, std::vector<Song>> files;
    bool partial = false;
  };

  void advance(Ending ending);
  [[nodiscard]] std::optional<Play> sighting_of(const TrackedPlay& play) const;

  CorpusSource& source_;
  MatchOptions options_;
  bool with_moments_;
  Report report_;
  Follower follower_;
  std::map<int64_t, Known> known_;  ///< by the play's number
  std::string missing_;
};

}  // namespace earmark
