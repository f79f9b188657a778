#pragma once

#include <span>

#include "earmark/upkeep.h"
#include "library/store/ledger.h"
#include "library/upkeep/drives.h"
#include "library/upkeep/reading.h"

namespace earmark {

/// Adds files to a library.
class Indexer {
 public:
  /// Without `decode`, it only finds out what would change.
  Indexer(Ledger& ledger, IndexOptions options, Control control, bool decode = true);

  /// The files, and those in the folders to any depth. With no operand, those of the options' catalogue.
  std::vector<Task> plan(std::span<const std::filesystem::path> operands);
  /// Fills in a task that has its path, its root and its labels.
  void examine(Task& task);

  /// `report` is called for each file in order, on this thread, once the library has it on the disk.
  void run(std::span<const Task> tasks, const OnAdded& report);

 private:
  Ledger& ledger_;
  IndexOptions options_;
  Control control_;
  bool decode_;
  SheetFinder sheets_;
  TagReader tags_;
  Drives drives_;
  std::string warning_;  ///< about the catalogue; it goes with the first file
};

}  // namespace earmark
