#pragma once

#include <functional>
#include <optional>

#include "fingerprint/spectrogram.h"
#include "judge/evidence.h"
#include "search/vote.h"

namespace earmark {

/// A search takes at most this much sound; longer clips are searched a window at a time.
constexpr Frames kWindowFrames = to_frames(12);
static_assert(kWindowFrames * (1 + kMostChange) < kBlockCells * kCellFrames);

/// Log odds at which no more effort is spent: about 0.9997.
constexpr double kSure = 8;

struct SearchOptions {
  size_t top = 1;
  bool exact_speed = false;
  bool counts_only = false;
  /// Songs to treat as if the library lacked them.
  std::function<bool(SongId)> left_out;
};

struct Candidate {
  Alignment alignment;
  Evidence evidence;
  double log_odds = 0;
};

/// The search for one window of sound. It keeps what one effort found for the next.
class Search {
 public:
  /// `spectra` is not empty. All the arguments outlive the search.
  Search(Index& index, Voter& voter, std::span<const Spectrum> spectra, const SearchOptions& options);

  /// The same where the window's salience is known.
  Search(Index& index, Voter& voter, std::span<const Spectrum> spectra, std::vector<Row> salience,
         const SearchOptions& options);

  /// Spends more and more effort until the answer is sure. The best candidates of different songs, best
  /// first.
  std::vector<Candidate> run(Effort most = Effort::rescaled);

  /// One effort alone. `rescaled` follows `dense`.
  std::vector<Candidate> attempt(Effort effort);

  /// The clip's pairs in the last attempt.
  [[nodiscard]] const std::vector<ClipPair>& pairs() const { return pairs_; }
  /// Computed when first needed.
  const std::vector<Row>& salience_rows();

 private:
  void narrow(std::vector<Candidate>& candidates);
  void prepare(Effort effort);
  std::vector<Proposal> propose(Effort effort);
  std::vector<Proposal> propose_rescaled();
  [[nodiscard]] size_t for_this_library(size_t proposals) const;
  void verify_all(std::span<const Proposal> proposals, Effort effort);
  void keep_best_of_each_song();
  Candidate judge(const Fit& fit, Effort effort);
  Peaks peaks_around(const Alignment& alignment);
  float count_keys(const Alignment& alignment);

  Index& index_;
  Voter& voter_;
  std::span<const Spectrum> spectra_;
  const SearchOptions& options_;
  Frames frames_;
  std::vector<Row> salience_;
  std::optional<Surface> surface_;
  std::vector<ClipPair> pairs_;
  std::vector<Fit> fits_;
};

}  // namespace earmark
