#pragma once

#include "audio/audio_reader.h"
#include "hear/window.h"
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
  /// One song of the best answer so far.
  struct Entry {
    Alignment alignment;  ///< from the clip's frame 0
    double log_odds = 0;
    int keys = 0;
    std::vector<Song> files;
  };

  void take(const Spectrum& spectrum);
  void search();
  bool weigh(const Verdict& verdict);
  [[nodiscard]] bool may_yet_be_told_apart(Index& index) const;
  [[nodiscard]] double confidence(double log_odds) const;

  Collection& collection_;
  IdentifyOptions options_;
  std::string name_;
  Window window_;
  int64_t samples_ = 0;
  StreamTime searched_until_ = 0;
  StreamTime next_search_;
  double frames_of_sound_ = 0;
  /// Best first. The first `tied_` have had the same sound so far.
  std::vector<Entry> entries_;
  size_t tied_ = 0;
  std::optional<Explanation> explanation_;
  bool sure_ = false;
};

Answer identify(Collection& collection, AudioReader& clip, const IdentifyOptions& options);

}  // namespace earmark
