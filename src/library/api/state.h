#pragma once

// What stands behind the public classes.

#include "earmark/earmark.h"
#include "library/recognise/finder.h"
#include "library/store/store.h"

namespace earmark {

struct Library::State {
  /// Each change has a connection of its own, and they take turns.
  [[nodiscard]] std::unique_ptr<Ledger> writer(const Control& control = {}) const;
  /// Throws in a dry run.
  [[nodiscard]] std::shared_ptr<Finder> searcher() const;

  std::filesystem::path location;
  std::string name;
  bool writable = false;
  std::optional<ScratchFile> rehearsal;  ///< in a dry run, where `location` points
  std::shared_ptr<Finder> finder;
};

}  // namespace earmark
