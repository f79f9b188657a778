#pragma once

#include "earmark/control.h"
#include "library/store/store.h"

namespace earmark {

// None does anything to a ledger that keeps no index. If they are stopped, the next call carries on.

/// Gives their triplets to the segments from before format 5, one by one. It needs no audio.
void upgrade_index(Ledger& ledger, const Control& control = {});

/// Writes the waiting songs out as a segment once there are enough of them. Call it after each batch.
void index_if_due(Ledger& ledger, const std::stop_token& stop = {});

/// Writes out all waiting songs, clears away removed ones and merges small segments where that pays, and
/// shrinks the file.
void settle_index(Ledger& ledger, const std::stop_token& stop = {});

}  // namespace earmark
