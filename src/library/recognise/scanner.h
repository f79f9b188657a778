#pragma once

#include <map>

#include "core/follow/follower.h"
#include "library/recognise/finder.h"

namespace earmark {

/// Reports the plays in a stream of any length, in constant memory.
class Scanner {
 public:
  using Report = std::function<void(const Play&)>;

  /// `on_end` gets each play when it has ended.
  Scanner(Finder& finder, const MatchOptions& options, Report on_end);

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { follower_.push(samples); }
  /// `handed_on` says that another scanner goes over the last seconds again.
  void finish(bool handed_on = false);

  [[nodiscard]] std::vector<Play> playing() const;
  /// See View::missing. It is that of the latest search.
  [[nodiscard]] const std::string& missing() const { return missing_; }

 private:
  /// What is kept of a track that is believed. The library may lose a song before its play ends.
  struct Known {
    std::map<SongId, std::vector<Song>> files;
    bool partial = false;
  };

  void advance(bool last);
  [[nodiscard]] std::optional<Play> play_of(const Track& track) const;

  Finder& finder_;
  MatchOptions options_;
  Report on_end_;
  Follower follower_;
  std::map<int64_t, Known> known_;  ///< by the track's number
  std::string missing_;
};

}  // namespace earmark
