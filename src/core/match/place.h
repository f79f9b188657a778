#pragma once

#include "core/salience/analysis.h"
#include "core/search/corpus.h"

namespace earmark {

/// Where a match lies, in the clip and in its song.
struct Placement {
  Frames begin = 0;
  Frames end = 0;
  /// The others that fit, in the song's frames past the match's own.
  std::vector<double> lags;
};

/// With no lags unless it is `believed`.
Placement place_of(Corpus& corpus, const Analysis& analysis, const Alignment& found, bool believed);

}  // namespace earmark
