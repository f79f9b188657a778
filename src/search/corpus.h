#pragma once

#include <functional>

#include "fingerprint/settings.h"
#include "search/vote.h"

namespace earmark {

/// A song from time `begin` up to `end`.
struct Excerpt {
  SongId song = 0;
  Frames begin = 0;
  Frames end = INT32_MAX;
};

/// The songs that a search looks among, wherever they are kept. For one thread.
class Corpus {
 public:
  using Visit = std::function<void(size_t, const Peaks&)>;

  Corpus() = default;
  Corpus(const Corpus&) = delete;
  Corpus& operator=(const Corpus&) = delete;
  virtual ~Corpus() = default;

  [[nodiscard]] virtual const Settings& settings() const = 0;
  [[nodiscard]] virtual double hours() const = 0;

  /// Each poll's proposals in turn, the best of each first.
  virtual std::vector<Proposal> vote(std::span<const Poll> polls) = 0;
  /// None if the song has gone since it was proposed.
  virtual Peaks peaks(const Excerpt& excerpt) = 0;
  /// Gives `visit` the number and the peaks of each, in any order, and perhaps from several threads at once.
  virtual void each(std::span<const Excerpt> excerpts, const Visit& visit) {
    for (size_t i = 0; i < excerpts.size(); ++i) visit(i, peaks(excerpts[i]));
  }
  virtual std::shared_ptr<const Peaks> whole(SongId song) {
    return std::make_shared<const Peaks>(peaks({song}));
  }
};

}  // namespace earmark
