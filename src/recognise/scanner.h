#pragma once

#include <map>

#include "audio/audio_reader.h"
#include "follow/follower.h"
#include "recognise/collection.h"

namespace earmark {

/// Reports the plays in a stream of any length, in constant memory.
class Scanner {
 public:
  using Report = std::function<void(const Play&)>;

  /// `on_end` gets each play when it has ended. `on_start`, if given, gets it as soon as it is known.
  Scanner(Collection& collection, const MatchOptions& options, Report on_end, Report on_start = {});

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { follower_.window().push(samples); }
  void finish();

 private:
  void advance(bool last);
  [[nodiscard]] std::optional<Play> play_of(const Track& track) const;

  Collection& collection_;
  MatchOptions options_;
  Report on_end_;
  Report on_start_;
  Follower follower_;
  /// The files of the songs of each track that is believed. The library may lose a song before its play ends.
  std::map<int64_t, std::map<SongId, std::vector<Song>>> songs_;
};

/// Scans a whole recording.
void scan(Collection& collection, AudioReader& recording, const MatchOptions& options,
          const Scanner::Report& report);

}  // namespace earmark
