#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "earmark/error.h"

namespace earmark {

inline void check_stop(const std::stop_token& stop) {
  if (stop.stop_requested()) throw Error(Error::Kind::cancelled, "stopped before the end");
}

/// Sleeps, but no longer than until a stop is requested. Returns whether to go on.
inline bool pause_for(double seconds, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, std::chrono::duration<double>(seconds),
                                         [] { return false; });
  return !stop.stop_requested();
}

}  // namespace earmark
