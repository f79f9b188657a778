#pragma once

#include <optional>

#include "core/judge/coherence.h"
#include "core/search/corpus.h"

namespace earmark {

/// Compares one sound's phases with those of its matches. Each effort asks about the best ones again, so it
/// remembers them. It has nothing to say of a match at another speed, or of a song without phases.
class CoherenceCache {
 public:
  /// Both outlive this.
  CoherenceCache(Corpus& corpus, const Sound& sound) : corpus_(corpus), sound_(sound) {}

  /// Coherence::z of each fit.
  std::vector<float> z_of(std::span<const Fit> fits);
  /// Coherence::measures.
  std::vector<float> measures(const Fit& fit, const Analysis& analysis);

 private:
  struct Reading {
    Alignment alignment;
    Fingerprint song;
    std::optional<float> z = {};
    std::optional<std::vector<float>> measures = {};
  };

  void fetch(std::span<const Fit> fits);
  /// Null if it has no phases to go by.
  Reading* reading_of(const Alignment& alignment);
  Coherence coherence_of(const Reading& reading);

  Corpus& corpus_;
  const Sound& sound_;
  std::optional<Phasors> phasors_;
  std::vector<Reading> readings_;
};

}  // namespace earmark
