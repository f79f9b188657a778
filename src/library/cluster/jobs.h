#pragma once

// A queue of files to index, on PostgreSQL. A job is held by a lease, so a dead worker's jobs go to another.

#include "library/upkeep/indexer.h"

namespace earmark {

/// See Library::enqueue.
size_t enqueue_files(Ledger& truth, std::span<const std::filesystem::path> paths, const IndexOptions& options,
                     const OnAdded& report, const Control& control);

/// See Library::work.
void do_jobs(const std::string& address, unsigned threads, bool wait, const OnAdded& report,
             const Control& control);

}  // namespace earmark
