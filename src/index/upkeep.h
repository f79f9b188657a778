#pragma once

#include "store/store.h"

namespace earmark {

/// Writes the waiting songs out as a segment once there are enough of them. Call it after adding a song.
void index_if_due(Store& store);

/// Writes out all waiting songs, clears away removed ones where that pays, and shrinks the file.
void settle_index(Store& store);

}  // namespace earmark
