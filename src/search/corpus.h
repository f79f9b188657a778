#pragma once

#include "fingerprint/settings.h"
#include "search/vote.h"

namespace earmark {

/// Keys to count under some scalings.
struct Poll {
  std::vector<Scaling> scalings;
  std::span<const ClipPair> pairs;
  Budget budget;
  size_t kept = 0;  ///< of its proposals
};

/// A song from time `begin` up to `end`.
struct Excerpt {
  SongId song = 0;
  Frames begin = 0;
  Frames end = INT32_MAX;
};

/// The songs that a search looks among, wherever they are kept. For one thread.
class Corpus {
 public:
  Corpus() = default;
  Corpus(const Corpus&) = delete;
  Corpus& operator=(const Corpus&) = delete;
  virtual ~Corpus() = default;

  [[nodiscard]] virtual const Settings& settings() const = 0;
  [[nodiscard]] virtual double hours() const = 0;

  /// Each poll's proposals in turn, the best of each first.
  virtual std::vector<Proposal> vote(std::span<const Poll> polls) = 0;
  /// Says what will be asked for next, so that it can be fetched together.
  virtual void expect(std::span<const Excerpt> /*excerpts*/) {}
  /// None if the song has gone since it was proposed.
  virtual Peaks peaks(const Excerpt& excerpt) = 0;
  virtual std::shared_ptr<const Peaks> whole(SongId song) {
    return std::make_shared<const Peaks>(peaks({song}));
  }
};

/// Corpus::vote, for tables that are at hand.
inline std::vector<Proposal> vote_in(std::span<const std::unique_ptr<Chains>> tables, Voter& voter,
                                     std::span<const Poll> polls) {
  std::vector<Proposal> all;
  for (const Poll& poll : polls) {
    const std::vector<Proposal> some = voter.vote(tables, poll.pairs, poll.scalings, poll.budget);
    all.insert(all.end(), some.begin(),
               some.begin() + static_cast<ptrdiff_t>(std::min(some.size(), poll.kept)));
  }
  return all;
}

}  // namespace earmark
