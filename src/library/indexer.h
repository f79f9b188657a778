#pragma once

#include <functional>
#include <span>

#include "earmark/types.h"
#include "store/store.h"

namespace earmark {

struct IndexOptions {
  /// These set up a new library. An existing one must agree with those that are given.
  std::optional<int> density;
  std::optional<int> fan_out;
};

/// How far a run has come, in bytes of the files that need reading.
struct IndexProgress {
  size_t files_done = 0;
  size_t files = 0;
  int64_t bytes_done = 0;
  int64_t bytes = 0;
};

/// Opens the library for writing, and makes it if it is missing.
Store open_for_indexing(const std::filesystem::path& library, const IndexOptions& options);

/// Adds files, and folders to any depth. `report` is called for each file in order, on this thread,
/// once the file is safely in the library.
void index_paths(Store& store, std::span<const std::filesystem::path> operands, unsigned jobs,
                 const std::function<void(const Added&, const IndexProgress&)>& report);

}  // namespace earmark
