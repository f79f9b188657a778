#include "app/cli/heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr uintptr_t kHugePage = 2 << 20;
constexpr int kSpareHeap = 32 << 20;

/// Without huge pages, a quarter of one clip's time goes to faulting in small ones. A huge page is given only
/// if nothing in it was touched before, so the blocks that fill the heap up to the first one end just short.
void move_to_huge_pages() {
  constexpr size_t kMoreThanIsLeft = 256 << 10;
  constexpr size_t kRoomForHeaders = 64;
  // They are never touched or freed.
  [[maybe_unused]] static void* volatile growth = std::malloc(kMoreThanIsLeft);
  char* const top = static_cast<char*>(growth) + kMoreThanIsLeft + kRoomForHeaders;
  const size_t gap = (-reinterpret_cast<uintptr_t>(top)) % kHugePage;
  [[maybe_unused]] static void* volatile filler = std::malloc(gap);
  if (auto* const end = static_cast<char*>(sbrk(0)); top + gap < end)
    madvise(top + gap, static_cast<size_t>(end - top) - gap, MADV_HUGEPAGE);
}

}  // namespace

void tune_heap() {
  // Freed memory is kept, so it need not be mapped and zeroed again for the next clip.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 48 << 20);
  mallopt(M_TOP_PAD, kSpareHeap);
  move_to_huge_pages();
}

void share_heaps(unsigned count) { mallopt(M_ARENA_MAX, static_cast<int>(count)); }

std::jthread keep_heap_trimmed() {
  constexpr double kTrimSeconds = 10;
  return std::jthread([](const std::stop_token& stop) {
    while (pause_for(kTrimSeconds, stop)) malloc_trim(0);
  });
}

}  // namespace earmark
