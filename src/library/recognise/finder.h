#pragma once

#include <functional>

#include "core/search/corpus.h"
#include "earmark/types.h"
#include "library/store/ledger.h"

namespace earmark {

/// A library as one search sees it.
class View : public Corpus {
 public:
  /// A song's files; none if it has gone.
  virtual std::vector<Song> songs_of(SongId song) = 0;
  /// Which part of the library has been out of reach, and why. Empty if none has.
  [[nodiscard]] virtual std::string missing() const { return ""; }
};

/// An open library, in a file or in a cluster. It is thread-safe.
class Finder {
 public:
  Finder() = default;
  Finder(const Finder&) = delete;
  Finder& operator=(const Finder&) = delete;
  virtual ~Finder() = default;

  /// For one thread, and not for long: it may keep a writer from tidying up.
  virtual std::unique_ptr<View> view(const std::stop_token& stop) = 0;
  /// Lets `read` see the catalogue at one moment. It is called again if the file changes under it.
  virtual void consult(const std::function<void(Ledger&)>& read) = 0;
  /// What messages call it.
  [[nodiscard]] virtual const std::string& name() const = 0;
};

}  // namespace earmark
