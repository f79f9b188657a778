#pragma once

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <numeric>
#include <optional>
#include <stop_token>
#include <thread>
#include <type_traits>
#include <vector>

namespace earmark {

/// The cores that this process may run on.
inline unsigned core_count() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

/// Runs `work(thread, i)` for each i below `count`, on so many threads. The caller's is number 0.
/// An exception ends the run, and is thrown to the caller.
inline void share_out(size_t threads, size_t count, const std::function<void(size_t, size_t)>& work) {
  std::atomic<size_t> next = 0;
  const auto serve = [&](size_t thread) {
    try {
      for (size_t i = next++; i < count; i = next++) work(thread, i);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;  // each waits for its thread when it is destroyed
  for (size_t thread = 1; thread < std::min(threads, count); ++thread)
    others.push_back(std::async(std::launch::async, serve, thread));
  serve(0);
  for (std::future<void>& other : others) other.get();
}

/// Runs `work(i)` for each i below `count` on `jobs` threads (0 for one a core), and `deliver(i, result)`
/// in order on the calling thread. Work runs only a little ahead of delivery, so memory stays bounded.
/// The first exception, in order, ends the run and is thrown to the caller.
/// Given `size(i)`, the last few start largest first, so that the threads end together.
template <class Work, class Deliver>
void map_in_order(size_t count, unsigned jobs, Work work, Deliver deliver,
                  const std::function<int64_t(size_t)>& size = {}) {
  const size_t threads = std::min<size_t>(jobs == 0 ? core_count() : jobs, count);
  if (threads <= 1) {
    for (size_t i = 0; i < count; ++i) deliver(i, work(i));
    return;
  }
  struct Done {
    std::optional<std::invoke_result_t<Work, size_t>> result;
    std::exception_ptr error;
  };
  std::vector<Done> ring(32 * threads);
  std::vector<size_t> last_few(std::min(count, 4 * threads));
  const size_t in_turn = count - last_few.size();
  std::iota(last_few.begin(), last_few.end(), in_turn);
  if (size) std::ranges::stable_sort(last_few, std::greater(), size);
  const auto pick = [&](size_t turn) { return turn < in_turn ? turn : last_few[turn - in_turn]; };
  std::mutex mutex;
  std::condition_variable_any changed;
  size_t started = 0;
  size_t delivered = 0;

  const auto serve = [&](const std::stop_token& stop) {
    std::unique_lock lock(mutex);
    const auto has_room = [&] { return started == count || pick(started) < delivered + ring.size(); };
    while (changed.wait(lock, stop, has_room) && started < count && !stop.stop_requested()) {
      const size_t i = pick(started++);
      lock.unlock();
      Done done;
      try {
        done.result.emplace(work(i));
      } catch (...) {
        done.error = std::current_exception();
      }
      lock.lock();
      ring[i % ring.size()] = std::move(done);
      changed.notify_all();
    }
  };
  std::vector<std::jthread> workers;
  for (size_t i = 0; i < threads; ++i) workers.emplace_back(serve);

  for (size_t i = 0; i < count; ++i) {
    std::unique_lock lock(mutex);
    Done& slot = ring[i % ring.size()];
    changed.wait(lock, [&] { return slot.result || slot.error; });
    Done done = std::move(slot);
    slot = {};
    ++delivered;
    lock.unlock();
    changed.notify_all();
    if (done.error) std::rethrow_exception(done.error);
    deliver(i, std::move(*done.result));
  }
}

}  // namespace earmark
