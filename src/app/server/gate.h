#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>

#include "app/server/refusal.h"

namespace earmark {

/// Lets a few requests work at once and some more wait, in order of arrival. The rest are refused.
class Gate {
 public:
  Gate(uint64_t working, uint64_t waiting) : working_(working), waiting_(waiting) {}

  /// The caller is inside for as long as the result lives.
  std::shared_ptr<Gate> hold() {
    enter();
    return {this, [](Gate* gate) { gate->leave(); }};
  }

  template <class Work>
  auto pass(Work work) {
    const std::shared_ptr<Gate> inside = hold();
    return work();
  }

 private:
  void enter() {
    std::unique_lock lock(mutex_);
    if (arrived_ >= left_ + working_ + waiting_) throw Refusal(503, "the server is busy; try again shortly");
    const uint64_t ticket = arrived_++;
    changed_.wait(lock, [&] { return ticket < left_ + working_; });
  }

  void leave() {
    const std::lock_guard lock(mutex_);
    ++left_;
    changed_.notify_all();
  }

  uint64_t working_;
  uint64_t waiting_;
  uint64_t arrived_ = 0;
  uint64_t left_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace earmark
