#pragma once

#include <functional>
#include <stop_token>

#include "core/fingerprint/phases.h"
#include "core/fingerprint/settings.h"
#include "core/search/verify.h"
#include "core/search/vote.h"

namespace earmark {

/// A song from time `begin` up to `end`.
struct Excerpt {
  SongId song = 0;
  Frames begin = 0;
  Frames end = INT32_MAX;
};

/// For a clip of `frames`, with room for the alignment to be refined, and moved by `reach` frames of the
/// clip.
Excerpt excerpt_around(const Alignment& alignment, Frames frames, Frames reach = 0);

/// Of excerpts or alignments.
template <class Item>
std::vector<SongId> songs_in(std::span<const Item> items) {
  std::vector<SongId> songs(items.size());
  std::ranges::transform(items, songs.begin(), &Item::song);
  return songs;
}

/// The songs that a search looks among, at one moment, wherever they are kept. It is all that the core knows
/// of a library. For one thread.
class Corpus {
 public:
  using Visit = std::function<void(size_t, const Peaks&)>;
  using Measure = std::function<Fit(const Alignment&, const Peaks&)>;

  Corpus() = default;
  Corpus(const Corpus&) = delete;
  Corpus& operator=(const Corpus&) = delete;
  virtual ~Corpus() = default;

  [[nodiscard]] virtual const Settings& settings() const = 0;
  [[nodiscard]] virtual double hours() const = 0;

  virtual Proposals vote(std::span<const QueryBatch> batches) = 0;
  virtual std::vector<Proposal> vote_triplets(const TripletQuery& query) = 0;
  /// None if the song has gone since it was proposed.
  virtual Peaks peaks(const Excerpt& excerpt) = 0;

  /// The peaks of each, with their phases if the song has any.
  virtual std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) = 0;
  /// A song's files; none if it has gone.
  virtual std::vector<Song> songs_of(SongId song) = 0;
  /// Which part of the library has been out of reach, and why. Empty if none has.
  [[nodiscard]] virtual std::string missing() const { return ""; }

  // The rest follow from those, and are overridden only for speed.

  /// Gives `visit` the number and the peaks of each, in any order, and perhaps from several threads at once.
  virtual void each(std::span<const Excerpt> excerpts, const Visit& visit) {
    for (size_t i = 0; i < excerpts.size(); ++i) visit(i, peaks(excerpts[i]));
  }
  /// Verifies each guess. `map` is that of `salience`, which is for a corpus that verifies elsewhere.
  virtual std::vector<Fit> fits(std::span<const SalienceFrame> salience, const SalienceMap& map,
                                std::span<const Alignment> guesses);
  /// What `measure` makes of each guess at a clip of `frames`, and the peaks around it.
  std::vector<Fit> fits_by(Frames frames, std::span<const Alignment> guesses, const Measure& measure);
  virtual std::shared_ptr<const Peaks> whole(SongId song) {
    return std::make_shared<const Peaks>(peaks({song}));
  }
};

/// Gives each search its corpus, so that a long stream sees the library change.
class CorpusSource {
 public:
  CorpusSource() = default;
  CorpusSource(const CorpusSource&) = delete;
  CorpusSource& operator=(const CorpusSource&) = delete;
  virtual ~CorpusSource() = default;

  /// It is not to be held for long, as it may keep a writer from tidying up.
  virtual std::unique_ptr<Corpus> view(const std::stop_token& stop) = 0;
  /// Of songs that match equally well, one that can be played is named first.
  [[nodiscard]] virtual bool can_play(const Song& /*song*/) const { return true; }
};

}  // namespace earmark
