#include "cli/heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "support/stop.h"

namespace earmark {
namespace {

constexpr uintptr_t kHugePage = 2 << 20;
constexpr int kSpareHeap = 32 << 20;

/// Without huge pages, a quarter of one clip's time goes to faulting in small ones.
void move_to_huge_pages() {
  auto* const old_end = static_cast<char*>(sbrk(0));
  // Never touched or freed, it makes the heap grow, and puts later blocks past the next huge page's start.
  [[maybe_unused]] static void* volatile filler = std::malloc(kHugePage + (kHugePage >> 3U));
  char* const begin = old_end + (-reinterpret_cast<uintptr_t>(old_end)) % kHugePage;
  auto* const end = static_cast<char*>(sbrk(0));
  if (begin < end) madvise(begin, static_cast<size_t>(end - begin), MADV_HUGEPAGE);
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
