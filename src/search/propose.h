#pragma once

// Which keys each effort asks for, under which scalings, and how many of the answers are worth verifying.

#include "hear/hearing.h"
#include "search/corpus.h"

namespace earmark {

/// The most songs with the same sound that one search finds.
constexpr size_t kMostVersions = 256;

class Proposer {
 public:
  /// `wanted` is how many candidates will be listed.
  Proposer(Corpus& corpus, size_t wanted) : corpus_(corpus), wanted_(wanted) {}

  std::vector<Proposal> sparse(const Hearing& plain);
  std::vector<Proposal> dense(const Hearing& close);
  /// Follows `dense`. Tempo and pitch may be up to `reach` from 1.
  std::vector<Proposal> rescaled(const Hearing& close, double reach);

  /// The clip's pairs, as of the last of the first two.
  [[nodiscard]] const std::vector<ClipPair>& pairs() const { return pairs_; }

 private:
  std::vector<Proposal> vote(std::span<const Poll> polls);
  [[nodiscard]] size_t for_this_library(size_t proposals) const;

  Corpus& corpus_;
  size_t wanted_;
  std::vector<ClipPair> pairs_;
};

}  // namespace earmark
