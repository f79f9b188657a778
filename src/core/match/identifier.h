#pragma once

#include "core/match/explanation.h"
#include "core/salience/window.h"

namespace earmark {

/// The public options, and those that only evaluating and listening need.
struct Inquiry : IdentifyOptions {
  std::stop_token stop = {};
  bool counts_only = false;
  /// The sound arrives as it is played, so it is searched early and often.
  bool live = false;
  std::function<bool(SongId)> left_out = {};
  /// More sound costs no wait, so a match is followed to its end.
  bool all_there = false;
};

/// Identifies one clip of any length, a window at a time, in constant memory.
class Identifier {
 public:
  /// `name` is what messages call the clip.
  Identifier(CorpusSource& source, Inquiry options, std::string name, double expected_seconds = INFINITY);

  /// Takes mono samples at kSampleRate. Returns true once the answer is sure and more would not change it.
  bool push(std::span<const float> samples);
  /// Throws if the clip was too short to use, or if nothing matched while a part of the library was out of
  /// reach.
  Answer finish();

 private:
  /// One song of the best answer so far.
  struct Entry {
    Alignment alignment;  ///< from the clip's frame 0
    double log_odds = 0;
    int keys = 0;
    std::vector<Song> files;
    Span heard;
    std::vector<double> lags;  ///< see Placement
  };

  void take(const Spectrum& spectrum);
  void search();
  bool weigh(const Verdict& verdict);
  static void extend(Entry& entry, const Alignment& found, const Placement& place, StreamTime start);
  [[nodiscard]] Match match_of(const Entry& entry, const Song& song) const;
  [[nodiscard]] bool may_yet_be_told_apart(Corpus& corpus) const;
  [[nodiscard]] double log_chances() const;
  [[nodiscard]] double confidence(double log_odds) const;

  CorpusSource& source_;
  Inquiry options_;
  std::string name_;
  Window window_;
  int64_t samples_ = 0;
  StreamTime searched_until_ = 0;
  StreamTime next_search_;
  double frames_of_sound_ = 0;
  /// Best first. The first `tied_` have had the same sound so far.
  std::vector<Entry> entries_;
  bool sounds_alike_ = false;
  size_t tied_ = 0;
  std::optional<Explanation> explanation_;
  bool decided_ = false;  ///< the song is known, if not yet where it ends
  bool sure_ = false;
  std::string missing_;
};

}  // namespace earmark
