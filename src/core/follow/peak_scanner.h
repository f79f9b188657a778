#pragma once

#include <utility>

#include "core/follow/account.h"
#include "core/salience/span.h"
#include "core/search/corpus.h"

namespace earmark {

/// Finds the plays in a stream of which only the peaks were kept. The judge needs sound, so this goes by how
/// many of a song's peaks are there, and finds only what was heard fairly plainly.
class PeakScanner {
 public:
  explicit PeakScanner(const MatchOptions& options) : options_(options) {}

  /// Takes a window of kPeakWindow frames or fewer, whose frame 0 is at `start` seconds. Each should begin a
  /// step after the last. Returns the plays that have ended.
  std::vector<Play> take(Corpus& corpus, const Peaks& peaks, Frames frames, double start);
  std::vector<Play> finish() { return account_.take({std::exchange(open_, {}), {}, {}}); }

 private:
  /// A song's part of the window.
  struct Trace {
    Alignment alignment;
    Span span;
    float nats = 0;
    int found = 0;
  };

  static Trace traced(Corpus& corpus, const Alignment& guess, const Peaks& peaks, Frames frames);
  [[nodiscard]] bool is_believed(const Trace& trace) const;
  [[nodiscard]] std::vector<Proposal> proposals_for(Corpus& corpus, const Peaks& peaks, Frames frames) const;
  void add(Corpus& corpus, std::span<const Trace> versions, double start);

  MatchOptions options_;
  Account account_;
  std::vector<Play> open_;        ///< sightings that the next window may lengthen
  std::vector<Alignment> lines_;  ///< those of the last window
  double last_start_ = 0;
};

}  // namespace earmark
