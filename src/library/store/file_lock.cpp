#include "library/store/file_lock.h"

#include <fcntl.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {

FileLock::FileLock(const std::string& log, int64_t number)
    : descriptor_(open(log.c_str(), O_RDWR | O_CLOEXEC)), number_(number) {}

FileLock::FileLock(FileLock&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), number_(other.number_) {}

FileLock::~FileLock() {
  if (descriptor_ < 0) return;
  release();  // a forked child may share the descriptor
  close(descriptor_);
}

/// With no log there is no other writer: the file is being made, or SQLite is about to refuse the write.
bool FileLock::set(short kind) {
  struct flock range {};
  range.l_type = kind;
  range.l_start = number_;
  range.l_len = 1;
  return descriptor_ < 0 || fcntl(descriptor_, F_OFD_SETLK, &range) == 0 ||
         (errno != EAGAIN && errno != EACCES);
}

bool FileLock::try_take() { return set(F_WRLCK); }

bool FileLock::take(double seconds, const std::stop_token& stop) {
  for (const Stopwatch waiting; !try_take(); std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    check_stop(stop);
    if (waiting.seconds() > seconds) return false;
  }
  return true;
}

void FileLock::release() { set(F_UNLCK); }

}  // namespace earmark
