#pragma once

#include <optional>

#include "core/judge/tokens.h"
#include "core/search/corpus.h"

namespace earmark {

/// How hard a clip is searched.
enum class Effort {
  sparse,    ///< the keys that a song would have, verified on the clip's own peaks
  dense,     ///< many more keys, verified on the network's salience
  rescaled,  ///< and then at other speeds, tempos and pitches
  counts,    ///< dense keys and no verification, for comparison
};

/// Whether an effort's fits are verified on the network's salience.
constexpr bool is_thorough(Effort effort) { return effort == Effort::dense || effort == Effort::rescaled; }

/// A fit, and what it is up against.
struct Contender {
  Fit fit;
  float rival = 0;   ///< the best penalised z of any song with other sound
  float chance = 0;  ///< the mean of the next few: what chance gives in this library
};

/// All that is known for and against one contender.
struct Evidence {
  Values<kMatchFeatures> match;
  std::vector<Token> tokens;
};

/// Gathers the evidence on one sound's matches.
class Examiner {
 public:
  /// Both outlive this.
  Examiner(Corpus& corpus, const Sound& sound) : corpus_(corpus), sound_(sound) {}

  /// `analysis` is the effort's. The songs are fetched all at once, since they may be on other machines.
  std::vector<Evidence> examine(Effort effort, const Analysis& analysis,
                                std::span<const Contender> contenders);

 private:
  Evidence examine(Effort effort, const Analysis& analysis, const Contender& contender,
                   const Fingerprint& song);

  Corpus& corpus_;
  const Sound& sound_;
  std::optional<Phasors> phasors_;
};

}  // namespace earmark
