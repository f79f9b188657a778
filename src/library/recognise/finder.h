#pragma once

#include "core/match/identifier.h"
#include "library/audio/audio_reader.h"
#include "library/store/ledger.h"
#include "library/upkeep/presence.h"

namespace earmark {

/// An open library, in a file or in a cluster. It is thread-safe.
class Finder : public CorpusSource {
 public:
  [[nodiscard]] bool can_play(const Song& song) const override { return !is_missing(song.path); }
  /// Lets `read` see the catalogue at one moment. It is called again if the file changes under it.
  virtual void consult(const std::function<void(Ledger&)>& read) = 0;
  /// What messages call it.
  [[nodiscard]] virtual const std::string& name() const = 0;
};

/// Reads as much of a clip as its answer needs.
inline Answer identify(Finder& finder, AudioReader& clip, Inquiry options) {
  options.all_there = clip.header().seekable;
  Identifier identifier(finder, std::move(options), clip.name(), clip.header().seconds.value_or(INFINITY));
  for (auto samples = clip.read(); !samples.empty() && !identifier.push(samples);) samples = clip.read();
  Answer answer = identifier.finish();
  answer.warning = clip.warning();
  return answer;
}

}  // namespace earmark
