#pragma once

#include <functional>

#include "library/segments/segment.h"
#include "library/store/store.h"

namespace earmark {

/// Replaces the segments by one, less their removed songs; those that do not fit go to a second. The caller
/// holds the claim to merge. `on_share` hears how much is done.
void merge_segments(std::span<Segment* const> segments, Store& store, const std::stop_token& stop,
                    const std::function<void(double)>& on_share = {});

}  // namespace earmark
