#pragma once

#include <thread>

namespace earmark {

/// Sets up malloc for a process that takes and frees a few megabytes for each clip. Call it first in `main`.
/// Without it a clean clip takes a quarter to a third longer. It does nothing where the system declines.
void tune_heap();

/// For a process with very many threads, of which only a few search at once.
void share_heaps(unsigned count);

/// For as long as it lives, hands the gaps in the heap back to the system. Else they add up over the hours.
[[nodiscard]] std::jthread keep_heap_trimmed();

}  // namespace earmark
