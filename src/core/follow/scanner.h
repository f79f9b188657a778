#pragma once

#include <map>

#include "core/follow/follower.h"

namespace earmark {

/// Reports the plays in a stream of any length, in constant memory.
class Scanner {
 public:
  using Report = std::function<void(const Play&)>;

  /// `on_end` gets each play when it has ended.
  Scanner(CorpusSource& source, const MatchOptions& options, Report on_end);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { follower_.push(samples); }
  void finish(Ending ending = Ending::of_stream);

  [[nodiscard]] std::vector<Play> playing() const;
  /// See Corpus::missing. It is that of the latest search.
  [[nodiscard]] const std::string& missing() const { return missing_; }

 private:
  /// What is kept of a play that is believed. The library may lose a song before its play ends.
  struct Known {
    std::map<SongId, std::vector<Song>> files;
    bool partial = false;
  };

  void advance(Ending ending);
  [[nodiscard]] std::optional<Play> play_of(const TrackedPlay& play) const;

  CorpusSource& source_;
  MatchOptions options_;
  Report on_end_;
  Follower follower_;
  std::map<int64_t, Known> known_;  ///< by the play's number
  std::string missing_;
};

}  // namespace earmark
