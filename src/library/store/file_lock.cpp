#include "library/store/file_lock.h"

#include <fcntl.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "core/base/fail.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {

FileLock::FileLock(std::string log, int64_t number)
    : log_(std::move(log)), descriptor_(open(log_.c_str(), O_RDWR | O_CLOEXEC)), number_(number) {
  if (descriptor_ < 0) refuse();
}

FileLock::FileLock(FileLock&& other) noexcept
    : log_(std::move(other.log_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      number_(other.number_) {}

FileLock::~FileLock() {
  if (descriptor_ < 0) return;
  release();  // a forked child may share the descriptor
  close(descriptor_);
}

bool FileLock::set(short kind) const {
  struct flock range {};
  range.l_type = kind;
  range.l_start = number_;
  range.l_len = 1;
  return descriptor_ < 0 || fcntl(descriptor_, F_OFD_SETLK, &range) == 0;
}

void FileLock::refuse() const {
  fail(Error::Kind::library, "{}: cannot lock it for writing: {}", log_, cause(errno));
}

bool FileLock::try_take() {
  if (set(F_WRLCK)) return true;
  if (errno != EAGAIN && errno != EACCES) refuse();
  return false;
}

bool FileLock::take(double seconds, const std::stop_token& stop) {
  for (const Stopwatch waiting; !try_take(); std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    check_stop(stop);
    if (waiting.seconds() > seconds) return false;
  }
  return true;
}

void FileLock::release() { static_cast<void>(set(F_UNLCK)); }

}  // namespace earmark
