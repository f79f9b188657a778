#pragma once

// Which keys each effort asks for, under which scalings, and how many of the answers are worth verifying.

#include "core/salience/analysis.h"
#include "core/salience/sound.h"
#include "core/salience/tuning.h"
#include "core/search/corpus.h"

namespace earmark {

class Proposer {
 public:
  /// `wanted` is how many candidates will be listed. If `light`, a small library is asked for only a part of
  /// the dense keys.
  Proposer(Corpus& corpus, size_t wanted, bool light = false)
      : corpus_(corpus), wanted_(wanted), light_(light) {}

  /// A part of `sparse` that is enough for clean sound. None in a small library, where the whole costs no
  /// more.
  std::vector<Proposal> quick(const Peaks& own_peaks);
  std::vector<Proposal> sparse(const Peaks& own_peaks);
  /// For a song that has only a few of the sound's own peaks, and not the strongest.
  std::vector<Proposal> every_own_key(const Peaks& own_peaks);
  /// For clear music at another tempo or pitch.
  std::vector<Proposal> own_triplets(const Peaks& own_peaks, const Sound& sound, Reach reach);
  std::vector<Proposal> dense(const Analysis& analysis);
  std::vector<Proposal> rescaled(const Analysis& analysis, const Sound& sound, Reach reach);

  /// The clip's landmarks, as of the last search at its own speed.
  [[nodiscard]] const std::vector<ClipLandmark>& landmarks() const { return landmarks_; }

 private:
  std::vector<Proposal> own_keys(const Peaks& own_peaks, size_t landmarks, const Budget& budget);
  std::vector<Proposal> vote(std::vector<QueryBatch> batches);
  [[nodiscard]] size_t for_this_library(size_t count) const;
  [[nodiscard]] size_t lightened(size_t count, double least_share) const;

  Corpus& corpus_;
  size_t wanted_;
  bool light_;
  std::vector<ClipLandmark> landmarks_;
};

}  // namespace earmark
