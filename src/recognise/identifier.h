#pragma once

#include "audio/audio_reader.h"
#include "match/explanation.h"
#include "recognise/collection.h"

namespace earmark {

constexpr double kShortestClipSeconds = 0.5;
constexpr size_t kMostCandidates = 100;

struct IdentifyOptions {
  MatchOptions match;
  size_t top = 1;
  bool counts_only = false;
  bool explain = false;
  /// The sound arrives as it is played, so it is searched early and often.
  bool live = false;
  std::function<bool(SongId)> left_out;
};

struct Answer {
  std::optional<Match> match;
  /// Best first, however unlikely. Each file of a song has an entry.
  std::vector<Match> candidates;
  std::optional<Explanation> explanation;
  std::string warning;
};

/// Identifies one clip of any length, a window at a time, in constant memory.
class Identifier {
 public:
  /// `name` is what messages call the clip.
  Identifier(Collection& collection, IdentifyOptions options, std::string name);

  /// Takes mono samples at kSampleRate. Returns true once the answer is sure and more would not change it.
  bool push(std::span<const float> samples);
  /// Throws if the clip was too short to use.
  Answer finish();

 private:
  void take(const Spectrum& spectrum);
  void search();
  [[nodiscard]] double confidence(size_t candidate) const;

  Collection& collection_;
  IdentifyOptions options_;
  std::string name_;
  Spectrogram spectrogram_;
  std::vector<Spectrum> window_;
  int64_t samples_ = 0;
  int64_t frames_ = 0;
  int64_t searched_until_ = 0;
  int64_t next_search_;
  double frames_of_sound_ = 0;
  std::vector<double> log_odds_;  ///< of the answer's candidates
  bool sure_ = false;
  Answer answer_;
};

Answer identify(Collection& collection, AudioReader& clip, const IdentifyOptions& options);

/// Throws unless the options are in range.
void check_options(const MatchOptions& options);

}  // namespace earmark
