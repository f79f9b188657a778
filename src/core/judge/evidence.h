#pragma once

#include <optional>

#include "core/judge/verifier.h"
#include "core/search/verify.h"

namespace earmark {

/// How hard a clip is searched.
enum class Effort {
  sparse,    ///< the keys that a song would have, verified on the clip's own peaks
  dense,     ///< many more keys, verified on the network's salience
  rescaled,  ///< and then at other speeds, tempos and pitches
  counts,    ///< dense keys and no verification, for comparison
};

/// Whether an effort's matches go through the verifier.
constexpr bool uses_verifier(Effort effort) { return effort == Effort::dense || effort == Effort::rescaled; }

/// What a candidate is up against.
struct Field {
  float rival = 0;   ///< the best penalised z of any song with other sound
  float chance = 0;  ///< the mean of the next few: what chance gives in this library
  double library_hours = 0;
  int density = 0;
};

/// All that is known for and against one candidate, in the form that the models of confidence weigh.
struct Evidence {
  Effort effort = Effort::sparse;
  std::vector<float> features;
  std::vector<float> coherence = {};  ///< its measures, if it could be measured
};

/// `song` holds the peaks around the fit. An effort that uses the verifier is given its odds for the fit.
Evidence examine(const Analysis& analysis, std::span<const Peak> song, const Fit& fit, const Field& field,
                 Effort effort, std::optional<VerifierOdds> verifier);

}  // namespace earmark
